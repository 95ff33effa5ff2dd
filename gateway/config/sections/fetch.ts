import type { FetchRule } from "../../../proxy-rules/fetch-rules.ts";
import { parseTargetPattern } from "../../../proxy-rules/target-patterns.ts";
import { principal } from "../principal.ts";
import {
  count,
  flag,
  headers,
  list,
  nameAmong,
  readOrigin,
  refuse,
  table,
  text,
  textReadBy,
} from "../values.ts";

const WEBDAV_METHODS = ["PROPFIND", "PROPPATCH", "MKCOL", "COPY", "MOVE", "LOCK", "UNLOCK", "REPORT"];
const METHODS = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", ...WEBDAV_METHODS];

const method = text.toUpperCase().pipe(nameAmong("method", METHODS));
const origin = textReadBy((written) => (written === "null" ? written : readOrigin(written)));
const user = principal.refine(({ kind }) => kind !== "owner", "(owner) works only in a bag.");

export const fetchSection = table({
  allow: list(textReadBy(parseTargetPattern)).min(1, "List at least one target."),
  users: list(user).default([]),
  methods: list(method).min(1, "List at least one method.").default(["GET", "HEAD"]),
  private: flag.default(false),
  origins: list(origin).optional(),
  headers: headers.default({}),
  cache_seconds: count.default(300),
  requests_per_minute: count.default(600),
}).transform((given, context): FetchRule => {
  if (given.private && given.allow.some((target) => target.text === "*")) {
    refuse(
      context,
      ["private"],
      'Never with "*", which would open the whole network. Name each private target.',
    );
  }
  return {
    allow: given.allow,
    users: given.users,
    methods: given.methods,
    private: given.private,
    origins: given.origins,
    headers: given.headers,
    cacheSeconds: given.cache_seconds,
    requestsPerMinute: given.requests_per_minute,
  };
});
