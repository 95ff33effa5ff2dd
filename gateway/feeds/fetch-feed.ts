import { callerHeaders, type HeaderMap, withoutCredentials } from "../../proxy-rules/fetch-headers.ts";
import type { Fetched, FetchRequest } from "../fetch/fetcher.ts";
import { splitCredentials } from "../fetch/target.ts";
import { Problem } from "../http/problem.ts";
import { decodeFeed } from "./decode.ts";
import { discoverFeeds } from "./discover.ts";
import type { Feed } from "./json-feed.ts";
import { readFeed } from "./read-feed.ts";

const ACCEPT =
  "application/atom+xml, application/rss+xml, application/feed+json, application/xml;q=0.9, */*;q=0.8";

/** These would bring a part of the feed, or none. */
const PARTIAL = /^(range|if-.*)$/;

type Fetch = (request: FetchRequest) => Promise<Fetched>;

/** The feed at an address, or the one that the page there names. */
export async function fetchFeed(
  fetch: Fetch,
  address: URL,
  given: Headers,
  signal: AbortSignal,
): Promise<Feed> {
  const { url, headers: login } = splitCredentials(address);
  const passed = Object.entries(callerHeaders(given)).filter(([name]) => !PARTIAL.test(name));
  const headers = { ...login, ...Object.fromEntries(passed), accept: ACCEPT };

  const page = await fetchText(fetch, url, headers);
  const feed = await readFeed(page.text, page.url, signal);
  if (feed) return { ...feed, feed_url: page.lastingUrl.href };

  let firstFailure: Problem | undefined;
  for (const candidate of await discoverFeeds(page.text, page.url, signal)) {
    const leftOrigin = page.url.origin !== url.origin || candidate.origin !== url.origin;
    try {
      const found = await fetchText(fetch, candidate, headers, leftOrigin);
      const discovered = await readFeed(found.text, found.url, signal);
      if (discovered) return { ...discovered, feed_url: found.lastingUrl.href };
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      firstFailure ??= error;
    }
  }
  const what = page.text.trim() ? "neither a feed nor a page that names one" : "an empty reply, not a feed";
  throw firstFailure ?? new Problem(502, "not_a_feed", `${page.url.origin} sent ${what}.`);
}

async function fetchText(
  fetch: Fetch,
  url: URL,
  given: HeaderMap,
  leftOrigin = false,
): Promise<Fetched & { text: string }> {
  const headers = leftOrigin ? withoutCredentials(given) : given;
  const fetched = await fetch({ url, method: "GET", headers, leftOrigin });
  if (fetched.status < 200 || fetched.status > 299) throw badStatus(fetched);
  return { ...fetched, text: decodeFeed(fetched.bytes, fetched.headers["content-type"]) };
}

/** A target's 401 or 404 would pass for the gateway's own, so only a call to come back later keeps its status. */
function badStatus({ status, url, headers }: Fetched): Problem {
  const retryAfter = headers["retry-after"];
  const detail = `${url.origin} answered with status ${status}.`;
  return new Problem(status === 429 || status === 503 ? status : 502, "target_status", detail, {
    headers: retryAfter === undefined ? {} : { "Retry-After": retryAfter },
  });
}
