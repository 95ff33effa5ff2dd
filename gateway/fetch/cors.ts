import type { MiddlewareHandler } from "hono";
import type { GateContext, GateEnv } from "../context.ts";
import { SANDBOX_HEADERS } from "../http/sandbox.ts";
import { SENT_HEADER } from "./failures.ts";

const PREFLIGHT_SECONDS = 7200;
const ERROR_HEADERS = ["x-gate-error", SENT_HEADER, "retry-after"];

/**
 * Opens a route to pages of any origin, errors included, and sandboxes what it answers.
 * Browsers never show a reply marked `*` to another origin's request with cookies, so only a token or a
 * rule for visitors gets such a page anything. The rules' `origins` are judged with the request itself.
 */
export const crossOrigin: MiddlewareHandler<GateEnv> = async (c, next) => {
  c.header("Access-Control-Allow-Origin", "*");
  const method = c.req.header("Access-Control-Request-Method");
  if (c.req.method === "OPTIONS" && method !== undefined) {
    c.header("Access-Control-Allow-Methods", method);
    c.header("Access-Control-Allow-Headers", c.req.header("Access-Control-Request-Headers"));
    c.header("Access-Control-Max-Age", String(PREFLIGHT_SECONDS));
    return c.body(null, 204);
  }
  for (const [name, value] of Object.entries(SANDBOX_HEADERS)) c.header(name, value);
  // The gateway's cache knows who may see a reply. The browser's, or one on the way, does not.
  c.header("Cache-Control", "no-store");
  exposeHeaders(c, []);
  return next();
};

/** Lets a page of another origin read these headers of the reply. */
export function exposeHeaders(c: GateContext, names: readonly string[]): void {
  c.header("Access-Control-Expose-Headers", [...ERROR_HEADERS, ...names].join(", "));
}
