import { type Handler, Hono } from "hono";
import type { Gate, GateEnv } from "../context.ts";
import { answerFeed } from "../feeds/route.ts";
import { requesterOf } from "./caller.ts";
import { crossOrigin, setCrossOriginHeaders } from "./cors.ts";
import { createFetcher } from "./fetcher.ts";
import { relay } from "./relay.ts";
import { parseTarget } from "./target.ts";

/** The CORS proxy. Routes that fetch belong here, so that they share one cache and one set of limits. */
export function fetchRoutes(gate: Gate): Hono<GateEnv> {
  const fetchFor = createFetcher(gate);
  const readFeed = answerFeed(gate, fetchFor);

  const feed: Handler<GateEnv> = (c, next) => {
    setCrossOriginHeaders(c);
    return readFeed(c, next);
  };

  const proxy: Handler<GateEnv> = async (c) => {
    const requester = requesterOf(gate, c);
    const { method, headers } = c.req.raw;
    const body = method === "GET" || method === "HEAD" ? null : c.req.raw.body;
    return relay(c, await fetchFor(requester, { url: parseTarget(c.req.url), method, headers, body }));
  };

  return new Hono<GateEnv>().all("/_gate/feed", crossOrigin(feed)).all("/_gate/fetch", crossOrigin(proxy));
}
