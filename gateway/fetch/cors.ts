import type { Handler } from "hono";
import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import type { GateContext, GateEnv } from "../context.ts";
import { SANDBOX_HEADERS } from "../http/sandbox.ts";
import { SENT_HEADER } from "./failures.ts";

const PREFLIGHT_SECONDS = 7200;
const ERROR_HEADERS = ["x-gate-error", SENT_HEADER, "retry-after"];

/**
 * Opens a reply to pages of any origin, with the named headers, and sandboxes it.
 * Browsers never show a reply marked `*` to another origin's request with cookies, so only a token or a
 * rule for visitors gets such a page anything. The rules' `origins` are judged with the request itself.
 */
export function crossOriginHeaders(exposed: readonly string[] = []): HeaderMap {
  return {
    "access-control-allow-origin": "*",
    "access-control-expose-headers": [...ERROR_HEADERS, ...exposed].join(", "),
    // The gateway's cache knows who may see a reply. The browser's, or one on the way, does not.
    "cache-control": "no-store",
    ...SANDBOX_HEADERS,
  };
}

/** Answers preflights, and opens the route's errors. `answer` gives its own replies `crossOriginHeaders`. */
export function crossOrigin(answer: Handler<GateEnv>): Handler<GateEnv> {
  return async (c, next) => {
    const method = c.req.method === "OPTIONS" ? c.req.header("access-control-request-method") : undefined;
    if (method !== undefined) return preflight(c, method);
    try {
      return await answer(c, next);
    } catch (error) {
      setCrossOriginHeaders(c);
      throw error;
    }
  };
}

export function setCrossOriginHeaders(c: GateContext): void {
  for (const [name, value] of Object.entries(crossOriginHeaders())) c.header(name, value);
}

function preflight(c: GateContext, method: string): Response {
  c.header("Access-Control-Allow-Origin", "*");
  c.header("Access-Control-Allow-Methods", method);
  c.header("Access-Control-Allow-Headers", c.req.header("access-control-request-headers"));
  c.header("Access-Control-Max-Age", String(PREFLIGHT_SECONDS));
  return c.body(null, 204);
}
