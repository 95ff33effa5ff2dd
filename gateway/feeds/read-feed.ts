import { createPause, type Pause } from "../pace.ts";
import type { Draft, Feed } from "./json-feed.ts";
import { withinMarkLimit } from "./limits.ts";
import { fromJson } from "./normalise/from-json.ts";
import { fromXml } from "./normalise/from-xml.ts";
import { withIds } from "./normalise/ids.ts";
import { parseJsonFeed } from "./parse/json.ts";
import { parseXml } from "./parse/xml.ts";
import { repairXml } from "./repair.ts";
import { createResolver } from "./sanitise/addresses.ts";

/** Repairs, parses, normalises and sanitises a decoded document. Undefined if it is no feed. */
export async function readFeed(text: string, url: URL, signal?: AbortSignal): Promise<Feed | undefined> {
  const pause = createPause(signal);
  const draft = await readDraft(withinMarkLimit(text, "a document"), url.href, pause);
  if (draft === undefined) return undefined;
  return {
    version: "https://jsonfeed.org/version/1.1",
    ...draft.head,
    title: draft.head.title ?? url.hostname,
    feed_url: url.href,
    items: await withIds(draft.items, pause),
  };
}

async function readDraft(text: string, address: string, pause: Pause): Promise<Draft | undefined> {
  const resolve = createResolver();
  const isJson = /^\s*[{[]\s*["{]/.test(text);
  const root = isJson ? undefined : await parseXml(await repairXml(text, pause), address, resolve, pause);
  if (root) return fromXml(root, resolve, pause);
  const document = await parseJsonFeed(text, pause);
  return document && fromJson(document, address, resolve, pause);
}
