import type { Draft, Feed } from "./json-feed.ts";
import { fromJson } from "./normalise/from-json.ts";
import { fromXml } from "./normalise/from-xml.ts";
import { withIds } from "./normalise/ids.ts";
import { parseJson } from "./parse/json.ts";
import { parseXml } from "./parse/xml.ts";
import { repairXml } from "./repair.ts";
import { createResolver } from "./sanitise/addresses.ts";

/** Repairs, parses, normalises and sanitises a decoded document. Undefined if it is no feed. */
export async function readFeed(text: string, url: URL): Promise<Feed | undefined> {
  const draft = readDraft(text, url.href);
  if (draft === undefined) return undefined;
  return {
    version: "https://jsonfeed.org/version/1.1",
    ...draft.head,
    title: draft.head.title ?? url.hostname,
    feed_url: url.href,
    items: await withIds(draft.items),
  };
}

function readDraft(text: string, address: string): Draft | undefined {
  const resolve = createResolver();
  const root = /^\s*[{[]\s*["{]/.test(text) ? undefined : parseXml(repairXml(text), address, resolve);
  if (root) return fromXml(root, resolve);
  const document = parseJson(text);
  return document && fromJson(document, address, resolve);
}
