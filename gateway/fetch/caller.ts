import { networkOf } from "../../auth/network.ts";
import { type Actor, findAdmitting } from "../../proxy-rules/principals.ts";
import { judgeScriptRequest } from "../../proxy-rules/script-request.ts";
import { loginRequired } from "../accounts/require-login.ts";
import { demandScope } from "../accounts/token-caller.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";

/** On whose behalf a fetch is made. */
export interface Requester {
  readonly actor: Actor;
  /** Tells callers apart in the rate limit and the cache: a user by account, a visitor by address. */
  readonly id: string;
  /** The gateway's origin, as this caller reaches it. */
  readonly gatewayOrigin: string;
  /** The origin of the asking page, if it is another. */
  readonly foreignOrigin: string | undefined;
  /** Takes a kept reply only for the lifetime that its target stated, as a browser would. */
  readonly wantsFresh: boolean;
}

/**
 * Says who is fetching. Refuses a token that is not good for it, a cookie that no script of ours sent, and a
 * visitor whom no rule admits.
 */
export function requesterOf({ config }: Gate, c: GateContext): Requester {
  const caller = c.get("caller");
  const client = c.get("client");
  if (caller.via === "bad-token") throw caller.refusal;
  if (caller.via === "token") demandScope(caller.token, "fetch");
  if (caller.via === "session") {
    const decision = judgeScriptRequest(c.req.raw.headers, client.origin);
    if (!decision.allowed) throw new Problem(403, "script_request_required", decision.reason);
  }
  if (caller.user === null && !config.fetch.some((rule) => findAdmitting(rule.users, null))) {
    throw loginRequired();
  }
  const origin = c.req.header("origin");
  return {
    actor: caller.user,
    id: caller.user ? `user ${caller.user.id}` : `address ${networkOf(client.address)}`,
    gatewayOrigin: client.origin,
    foreignOrigin: origin === client.origin ? undefined : origin,
    wantsFresh: c.req.header("x-gate-fresh") === "yes",
  };
}
