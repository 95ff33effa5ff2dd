import type { Scope, Token, Tokens } from "../../auth/tokens.ts";
import type { Caller, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";

export const METRICS_PATH = "/_gate/metrics";
const FETCH_PATHS = ["/_gate/fetch", "/_gate/feed"];

const isOwnRoute = (c: GateContext) => c.req.path.startsWith("/_gate/");

/** Only wiki routes and the metrics look at `Authorization`: on the fetch routes it belongs to the target. */
export function readToken(c: GateContext): string | undefined {
  const own = c.req.header("x-gate-token");
  if (own !== undefined || (isOwnRoute(c) && c.req.path !== METRICS_PATH)) return own;
  return /^Bearer(?: +|$)(.*)/i.exec(c.req.header("authorization") ?? "")?.[1];
}

/** Opens to a token only the routes that are meant for one, so a new route is closed until it is named here. */
export async function tokenCaller(c: GateContext, tokens: Tokens, secret: string): Promise<Caller> {
  const token = await tokens.find(secret);
  const isFetch = FETCH_PATHS.includes(c.req.path);
  if (!token || tokens.hasExpired(token)) {
    const refusal = token
      ? new Problem(401, "token_expired", "This token has expired. Create a new one.")
      : new Problem(401, "token_invalid", "This token is mistyped, revoked, or from another gateway.");
    // A page elsewhere can read the refusal only once the route has added its CORS headers.
    if (isFetch) return { via: "bad-token", user: null, refusal };
    throw refusal;
  }
  if (!isOwnRoute(c)) demandScope(token, "read");
  else if (!isFetch && c.req.path !== METRICS_PATH)
    throw new Problem(
      403,
      "token_scope",
      "No token opens the gateway's own pages, or a site behind forward auth.",
    );
  return { via: "token", user: token.user, token };
}

export function demandScope(token: Token, scope: Scope): void {
  if (token.scopes.includes(scope)) return;
  throw new Problem(403, "token_scope", `This needs a token with the scope "${scope}".`);
}

/** False only for a token that is limited to another wiki. */
export function reachesWiki(caller: Caller, wiki: string): boolean {
  return caller.via !== "token" || caller.token.wiki === null || caller.token.wiki === wiki;
}
