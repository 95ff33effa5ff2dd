import { fetchThroughGateway } from "../requests/gateway.ts";
import { asRecord } from "./outside.ts";
import { say } from "./words.ts";

/** The JSON Feed that the gateway makes of a feed, or of the feed that a site's page names. */
export async function fetchFeed(url: string, signal?: AbortSignal): Promise<Record<string, unknown>> {
  const response = await fetchThroughGateway("feed", url, { signal });
  const feed = asRecord(await response.json().catch(() => undefined));
  if (!Array.isArray(feed.items)) throw new Error(say("BadReply", { status: response.status }));
  return feed;
}
