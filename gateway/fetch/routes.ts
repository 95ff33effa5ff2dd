import { type Handler, Hono } from "hono";
import { callerHeaders } from "../../proxy-rules/fetch-headers.ts";
import { remembering } from "../../proxy-rules/remembering.ts";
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
  const targetOf = remembering(parseTarget);

  const feed: Handler<GateEnv> = (c, next) => {
    setCrossOriginHeaders(c);
    return readFeed(c, next);
  };

  const proxy: Handler<GateEnv> = async (c) => {
    const requester = requesterOf(gate, c);
    const { method } = c.req;
    const headers = callerHeaders(c.req.raw.headers, gate.platform.headerNames?.(c));
    const upload = method === "GET" || method === "HEAD" ? undefined : c.req.raw;
    const reply = await fetchFor(requester, { url: targetOf(c.req.url), method, headers, upload });
    return relay(gate, c, reply);
  };

  return new Hono<GateEnv>().all("/_gate/feed", crossOrigin(feed)).all("/_gate/fetch", crossOrigin(proxy));
}
