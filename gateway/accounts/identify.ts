import type { MiddlewareHandler } from "hono";
import type { Token } from "../../auth/tokens.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { openAccounts } from "./accounts.ts";
import { readCookie, SESSION_COOKIE, writeCookie } from "./cookies.ts";
import { readToken, tokenCaller } from "./token-caller.ts";

/**
 * Sets `caller` from a token or else the session cookie, with the roles that the user has now, and keeps the
 * session sliding. Beside a token, good or bad, the cookie counts for nothing.
 *
 * @example app.use(readClient(gate), identify(gate));
 */
export function identify({ config, platform }: Gate): MiddlewareHandler<GateEnv> {
  const { sessions, tokens, factors } = openAccounts(platform, config);

  async function findSession(secret: string) {
    const session = await sessions.find(secret);
    return session && (await factors.acceptsSession(session.user, secret)) ? session : undefined;
  }

  async function renew(c: GateContext, secret: string): Promise<void> {
    try {
      if (await sessions.renew(secret)) writeCookie(c, SESSION_COOKIE, secret, config.server.sessionMs);
    } catch (error) {
      // The request has done its work, and the next one will try again.
      platform.log("warn", "A session could not be renewed.", { cause: String(error) });
    }
  }

  async function noteUse(token: Token): Promise<void> {
    try {
      await tokens.noteUse(token);
    } catch (error) {
      platform.log("warn", "The use of a token could not be noted.", { cause: String(error) });
    }
  }

  return async (c, next) => {
    const presented = readToken(c);
    if (presented !== undefined) {
      const caller = await tokenCaller(c, tokens, presented);
      c.set("caller", caller);
      if (caller.via === "token") await noteUse(caller.token);
      return next();
    }
    const secret = readCookie(c, SESSION_COOKIE);
    if (secret === undefined) {
      c.set("caller", { via: "nothing", user: null });
      return next();
    }
    const session = await findSession(secret);
    if (session) c.set("caller", { via: "session", user: session.user, isConfirmed: session.isConfirmed });
    else c.set("caller", { via: "lapsed", user: null });
    await next();
    // Only now, so that a slow reply cannot bring back a cookie that a login or logout has replaced.
    if (session?.renewalDue && mayCarryCookie(c.res)) await renew(c, secret);
  };
}

function mayCarryCookie(response: Response): boolean {
  return response.status !== 401 && !/\bpublic\b/.test(response.headers.get("Cache-Control") ?? "");
}
