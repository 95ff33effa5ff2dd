import type { Handler } from "hono";
import type { Gate, GateEnv } from "../context.ts";
import { requesterOf } from "../fetch/caller.ts";
import { withDeadline } from "../fetch/deadline.ts";
import type { Fetcher, FetchRequest } from "../fetch/fetcher.ts";
import { parseTarget } from "../fetch/target.ts";
import { Problem } from "../http/problem.ts";
import { fetchFeed } from "./fetch-feed.ts";

/** Answers with any feed as JSON Feed. A page and the feed that it names share one deadline. */
export function answerFeed(gate: Gate, fetchFor: Fetcher): Handler<GateEnv> {
  return async (c) => {
    if (c.req.method !== "GET" && c.req.method !== "HEAD") {
      throw new Problem(405, "method_not_allowed", "A feed is read with GET.", {
        headers: { Allow: "GET, HEAD" },
      });
    }
    const requester = requesterOf(gate, c);
    const url = parseTarget(c.req.url);
    const feed = await withDeadline(gate.config.limits.fetchMs, ({ signal }) => {
      const fetch = (request: FetchRequest) => {
        signal.throwIfAborted();
        return fetchFor(requester, request);
      };
      return fetchFeed(fetch, url, c.req.raw.headers, signal);
    });
    return c.body(JSON.stringify(feed), 200, { "Content-Type": "application/feed+json; charset=utf-8" });
  };
}
