import type { MiddlewareHandler } from "hono";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { routeKind } from "../monitoring/route-kind.ts";
import { audit, isAudited } from "./record.ts";

/** These ask for the next step, and refuse nobody. */
const PROMPTS = ["login_required", "other_user", "confirmation_required"];

/** Records each 401 and 403 of the gateway's own that its route has not. The path is left out: it may hold a title. */
export function auditRefusals(gate: Gate): MiddlewareHandler<GateEnv> {
  return async (c, next) => {
    await next();
    const { status } = c.res;
    if (status !== 401 && status !== 403) return;
    const code = c.res.headers.get("X-Gate-Error");
    if (!code || PROMPTS.includes(code) || isAudited(c)) return;
    const reason = c.error instanceof Problem ? `${c.error.message} (${code})` : code;
    await audit(gate, c, { event: eventOf(c, code), subject: c.var.wikiName, reason });
  };
}

function eventOf(c: GateContext, code: string): string {
  if (code.startsWith("token_")) return "token_refused";
  const route = routeKind(c.req.path);
  if (route === "login") return "login_refused";
  if (route === "fetch" || route === "feed") return "fetch_refused";
  return c.var.wikiName === undefined ? "request_refused" : "wiki_refused";
}
