import { createPause } from "../pace.ts";
import type { Attributes } from "../tokenizer.ts";
import { tokeniseInTurns } from "./parse/tokens.ts";
import { createResolver } from "./sanitise/addresses.ts";

const MAX_CANDIDATES = 3;
const MAX_LINKS_JUDGED = 1000;
const ANNOUNCED = 0;
const DOUBTFUL = 1;
const LINKED = 2;
const FEED_TYPE = /^application\/((rss|atom|rdf)\+xml|feed\+json)/;
const VAGUE_TYPE = /^(application|text)\/(xml|json)\b/;
const FEED_PATH = /(\b(feed|rss|atom)(\.(xml|json|php))?|\.(rss|atom)|\/index\.xml)\/?$/i;

/** The addresses that a page gives for its feed, the likeliest first. */
export async function discoverFeeds(html: string, page: URL, signal?: AbortSignal): Promise<URL[]> {
  const found: { reference: string; rank: number }[] = [];
  let baseReference: string | undefined;
  await tokeniseInTurns(html, "html", createPause(signal), {
    open(tag, attributes) {
      const reference = attributes.get("href");
      if (reference === undefined) return;
      if (tag === "base") baseReference ??= reference;
      const rank = rankOf(tag, reference, attributes);
      if (rank !== undefined) found.push({ reference, rank });
    },
  });

  const resolve = createResolver();
  const base = resolve(baseReference, page.href) ?? page.href;
  const addresses = new Set<string>();
  const likeliest = found.sort((one, other) => one.rank - other.rank).slice(0, MAX_LINKS_JUDGED);
  for (const { reference, rank } of likeliest) {
    const address = resolve(reference.replace(/^feed:(?=https?:)/, ""), base);
    if (address === undefined) continue;
    const url = new URL(address);
    // A plain link to another site's feed is somebody else's.
    if (rank === LINKED && url.origin !== page.origin) continue;
    url.hash = "";
    url.username = "";
    url.password = "";
    if (url.href !== page.href) addresses.add(url.href);
    if (addresses.size === MAX_CANDIDATES) break;
  }
  return [...addresses].map((address) => new URL(address));
}

function rankOf(tag: string, reference: string, attributes: Attributes): number | undefined {
  if (tag === "a") return FEED_PATH.test(reference) ? LINKED : undefined;
  const relations = attributes.get("rel")?.toLowerCase().split(/\s+/) ?? [];
  if (tag !== "link" || !(relations.includes("alternate") || relations.includes("feed"))) return undefined;
  const type = attributes.get("type")?.trim().toLowerCase() ?? "";
  if (FEED_TYPE.test(type)) return /\bcomments\b/i.test(reference) ? DOUBTFUL : ANNOUNCED;
  const isVague = VAGUE_TYPE.test(type) && !reference.includes("/wp-json/");
  return isVague || relations.includes("feed") ? DOUBTFUL : undefined;
}
