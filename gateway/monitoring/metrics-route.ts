import type { Handler } from "hono";
import { ADMIN_ROLE } from "../../auth/users.ts";
import { demandScope } from "../accounts/token-caller.ts";
import type { GateEnv } from "../context.ts";
import { Problem } from "../http/problem.ts";
import type { Metrics } from "./metrics.ts";

/** A session does not count: any wikitext that an admin views can make requests with their cookie. */
export function answerMetrics(metrics: Metrics): Handler<GateEnv> {
  return (c) => {
    const { caller } = c.var;
    if (caller.via !== "token") {
      throw new Problem(401, "token_required", 'Metrics need an admin\'s token with the scope "metrics".', {
        headers: { "WWW-Authenticate": "Bearer" },
      });
    }
    demandScope(caller.token, "metrics");
    if (!caller.user.roles.includes(ADMIN_ROLE)) {
      throw new Problem(403, "admin_required", "Only an admin's token reads the metrics.");
    }
    const lines = Object.values(metrics).flatMap((metric) => metric.lines());
    return c.body(`${lines.join("\n")}\n`, 200, {
      "Content-Type": "text/plain; version=0.0.4; charset=utf-8",
      "Cache-Control": "no-store",
      "X-Content-Type-Options": "nosniff",
    });
  };
}
