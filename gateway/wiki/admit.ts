import type { User } from "../../auth/users.ts";
import type { Decision } from "../../proxy-rules/decision.ts";
import { mayOpen } from "../../proxy-rules/may-read.ts";
import { nameOf, VISITOR_NAME } from "../../proxy-rules/principals.ts";
import { loginRequired } from "../accounts/require-login.ts";
import { demandScope, reachesWiki } from "../accounts/token-caller.ts";
import type { GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { decodePart } from "./locate.ts";
import type { Visit } from "./wiki.ts";

/**
 * Who is syncing. A page says in `X-Gate-User` whom it was loaded as: synced as anyone else, it would save
 * under a wrong name, and drop from the screen every tiddler that the other's list lacks.
 */
export function syncingUser(c: GateContext): User | null {
  const { via, user } = c.get("caller");
  const header = c.req.header("x-gate-user");
  const loadedAs = header === undefined ? undefined : decodePart(header);
  if (loadedAs === VISITOR_NAME) return null;
  if (via === "lapsed" || (loadedAs !== undefined && !user)) throw loginRequired();
  if (loadedAs !== undefined && loadedAs !== nameOf(user)) {
    throw new Problem(401, "other_user", "This page was loaded as another user than the one now logged in.");
  }
  return user;
}

export function admit(c: GateContext, visit: Visit): void {
  const caller = c.get("caller");
  if (!reachesWiki(caller, visit.wiki.name)) {
    throw new Problem(403, "token_scope", "This token is for another wiki.");
  }
  demand(visit, mayOpen(visit.wiki, visit.user), "wiki_denied");
  if (isSafeMethod(c.req.method)) return;
  // No other site can set this header or a token's, since the wiki routes allow no cross-origin request.
  if (caller.via === "token") {
    demandScope(caller.token, "write");
  } else if (c.req.header("x-requested-with") !== "TiddlyWiki") {
    throw new Problem(
      403,
      "requested_with_missing",
      "A write needs the header X-Requested-With: TiddlyWiki.",
    );
  }
}

/** Throws unless the decision allows. A visitor is asked to log in, which may change the answer. */
export function demand({ user }: Visit, decision: Decision, code: string): void {
  if (decision.allowed) return;
  throw user ? new Problem(403, code, decision.reason) : loginRequired();
}

export function isSafeMethod(method: string): boolean {
  return method === "GET" || method === "HEAD" || method === "OPTIONS";
}
