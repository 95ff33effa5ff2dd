import type { MiddlewareHandler } from "hono";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { openAccounts } from "./accounts.ts";
import { readCookie, SESSION_COOKIE, writeCookie } from "./cookies.ts";

/**
 * Sets `caller` from the session cookie, with the roles that the user has now, and keeps the session sliding.
 *
 * @example app.use(readClient(gate), identify(gate));
 */
export function identify({ config, platform }: Gate): MiddlewareHandler<GateEnv> {
  const { sessions } = openAccounts(platform, config);

  async function renew(c: GateContext, secret: string): Promise<void> {
    try {
      if (await sessions.renew(secret)) writeCookie(c, SESSION_COOKIE, secret, config.server.sessionMs);
    } catch (error) {
      // The request has done its work, and the next one will try again.
      platform.log("warn", "A session could not be renewed.", { cause: String(error) });
    }
  }

  return async (c, next) => {
    const secret = readCookie(c, SESSION_COOKIE);
    if (secret === undefined) {
      c.set("caller", { via: "nothing", user: null });
      return next();
    }
    const session = await sessions.find(secret);
    c.set("caller", session ? { via: "session", user: session.user } : { via: "lapsed", user: null });
    await next();
    // Only now, so that a slow reply cannot bring back a cookie that a login or logout has replaced.
    if (session?.renewalDue && mayCarryCookie(c.res)) await renew(c, secret);
  };
}

function mayCarryCookie(response: Response): boolean {
  return response.status !== 401 && !/\bpublic\b/.test(response.headers.get("Cache-Control") ?? "");
}
