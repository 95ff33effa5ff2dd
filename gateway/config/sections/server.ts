import { z } from "zod";
import { normaliseRole } from "../../../auth/names.ts";
import { MEGABYTE } from "../../http/body.ts";
import { LOG_LEVELS } from "../../monitoring/log-level.ts";
import { DAY_MS } from "../span.ts";
import type { Limits, ServerConfig } from "../types.ts";
import {
  addressOrRange,
  amount,
  count,
  list,
  readListenAddress,
  readOrigin,
  singleLine,
  table,
  textReadBy,
} from "../values.ts";

const SECOND = 1000;

export const serverSection = table({
  // A bare port number gets the same advice as any other wrong address.
  listen: z
    .preprocess((given) => (typeof given === "number" ? String(given) : given), textReadBy(readListenAddress))
    .prefault("127.0.0.1:8080"),
  data_dir: singleLine.default("data"),
  public_url: textReadBy(readOrigin).optional(),
  trusted_proxies: list(addressOrRange).default([]),
  // Browsers keep no cookie for longer.
  session_days: amount(400).default(30),
  second_factor_roles: list(textReadBy(normaliseRole)).default([]),
  log_level: z.enum(LOG_LEVELS, `Must be one of ${LOG_LEVELS.join(", ")}.`).default("info"),
}).transform(
  (given): ServerConfig => ({
    listen: given.listen,
    dataDir: given.data_dir,
    publicUrl: given.public_url,
    trustedProxies: given.trusted_proxies,
    sessionMs: Math.ceil(given.session_days * DAY_MS),
    secondFactorRoles: given.second_factor_roles,
    logLevel: given.log_level,
  }),
);

export const limitsSection = table({
  // A tiddler is held as one string, and V8 has none longer than 512 MB.
  tiddler_mb: amount(500).default(32),
  personal_mb: amount(1_000_000).default(256),
  history_mb: amount(1_000_000).default(2048),
  wiki_file_mb: amount(500).default(128),
  file_history_mb: amount(1_000_000).default(2048),
  upstream_seconds: amount(86_400).default(30),
  fetch_mb: amount(1_000_000).default(16),
  fetch_seconds: amount(86_400).default(20),
  fetch_redirects: count.max(50, "Must be at most 50.").default(5),
}).transform(
  (given): Limits => ({
    tiddlerBytes: Math.ceil(given.tiddler_mb * MEGABYTE),
    personalBytes: Math.ceil(given.personal_mb * MEGABYTE),
    historyBytes: Math.ceil(given.history_mb * MEGABYTE),
    wikiFileBytes: Math.ceil(given.wiki_file_mb * MEGABYTE),
    fileHistoryBytes: Math.ceil(given.file_history_mb * MEGABYTE),
    upstreamMs: Math.ceil(given.upstream_seconds * SECOND),
    fetchBytes: Math.ceil(given.fetch_mb * MEGABYTE),
    fetchMs: Math.ceil(given.fetch_seconds * SECOND),
    fetchRedirects: given.fetch_redirects,
  }),
);
