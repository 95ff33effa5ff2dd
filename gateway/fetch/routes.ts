import { Hono } from "hono";
import { exposedHeaders, replyHeaders } from "../../proxy-rules/fetch-headers.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { answerFeed } from "../feeds/route.ts";
import { requesterOf } from "./caller.ts";
import { crossOrigin, exposeHeaders } from "./cors.ts";
import { createFetcher, type Fetched } from "./fetcher.ts";
import { parseTarget } from "./target.ts";
import { toUtf8 } from "./text.ts";

const BODILESS_STATUSES = [204, 205, 304];

/** The CORS proxy. Routes that fetch belong here, so that they share one cache and one set of limits. */
export function fetchRoutes(gate: Gate): Hono<GateEnv> {
  const fetchFor = createFetcher(gate);

  return new Hono<GateEnv>()
    .all("/_gate/feed", crossOrigin, answerFeed(gate, fetchFor))
    .all("/_gate/fetch", crossOrigin, async (c) => {
      const requester = requesterOf(gate, c);
      const { method, headers } = c.req.raw;
      const body = method === "GET" || method === "HEAD" ? null : c.req.raw.body;
      return relay(c, await fetchFor(requester, { url: parseTarget(c.req.url), method, headers, body }));
    });
}

function relay(c: GateContext, fetched: Fetched): Response {
  const { status } = fetched;
  const received = {
    bytes: fetched.bytes,
    type: fetched.headers["content-type"] ?? "application/octet-stream",
  };
  // A part of a text may begin in mid-character, and its range counts the target's bytes.
  const isRaw = status === 206 || c.req.header("X-Gate-Binary") === "yes";
  const { bytes, type } = isRaw ? received : toUtf8(received);
  const headers = {
    ...replyHeaders(fetched.headers),
    ...exposedHeaders(fetched.headers),
    "content-type": type,
  };
  exposeHeaders(c, Object.keys(headers));
  return c.newResponse(BODILESS_STATUSES.includes(status) ? null : bytes, status, headers);
}
