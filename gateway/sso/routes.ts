import { Hono } from "hono";
import { networkOf } from "../../auth/network.ts";
import { continueLogin } from "../accounts/browser-session.ts";
import { demandTopLevel } from "../accounts/guard.ts";
import { asProblem } from "../accounts/refusals.ts";
import { loginAddress } from "../accounts/require-login.ts";
import { returnPath } from "../accounts/return-path.ts";
import { audit } from "../audit/record.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { createMinuteCounter } from "../http/per-minute.ts";
import { Problem } from "../http/problem.ts";
import { SSO_PATH } from "../pages/paths.ts";
import { setbackPage } from "../pages/sso.tsx";
import { admitOutsider } from "./admit.ts";
import { finishConfirmation } from "./confirm.ts";
import { logFailure } from "./failures.ts";
import { beginTrip, type Errand, endTrip, redeemTrip } from "./trip.ts";

/** From one network, which may be a whole school. Anyone can begin one, and each is a call to the provider. */
const LOGINS_PER_MINUTE = 300;

/**
 * For each OpenID provider, the way there and the way back.
 *
 * @example app.route("/", ssoRoutes(gate));
 */
export function ssoRoutes(gate: Gate): Hono<GateEnv> {
  const count = createMinuteCounter(gate.platform);

  function demandAllowance(c: GateContext): void {
    const headers = count(networkOf(c.var.client.address), LOGINS_PER_MINUTE);
    if (!headers) return;
    throw new Problem(429, "sso_rate_limited", "Too many logins from your network. Wait a minute.", {
      headers,
    });
  }

  async function leave(c: GateContext, provider: ProviderConfig): Promise<Response> {
    const errand = { next: returnPath(c.req.query("next"), c.var.client.origin) };
    c.header("Cache-Control", "no-store");
    try {
      demandTopLevel(c);
      demandAllowance(c);
      return c.redirect(await beginTrip(gate, c, provider, errand), 302);
    } catch (error) {
      return refuse(c, provider, error, errand);
    }
  }

  async function comeBack(c: GateContext, provider: ProviderConfig): Promise<Response> {
    let errand: Errand = { next: "/" };
    c.header("Cache-Control", "no-store");
    try {
      demandTopLevel(c);
      const trip = await endTrip(gate, c, provider);
      errand = trip;
      const answer = await redeemTrip(gate, c, provider, trip);
      if (trip.session !== undefined) return await finishConfirmation(gate, c, provider, { ...answer, trip });
      const credentials = await admitOutsider(gate, c, provider, answer.outsider);
      return await continueLogin(gate, c, credentials, trip.next, `single sign-on (${provider.name})`);
    } catch (error) {
      return refuse(c, provider, error, errand);
    }
  }

  async function refuse(c: GateContext, provider: ProviderConfig, error: unknown, errand: Errand) {
    const problem = asProblem(error);
    const isLogin = errand.session === undefined;
    logFailure(gate.platform, provider, problem);
    if (isLogin) gate.metrics?.logins.add(problem.code);
    const event = isLogin ? "login_refused" : "confirmation_refused";
    await audit(gate, c, { event, subject: provider.name, reason: problem.message });
    return setbackPage(c, problem, isLogin ? loginAddress(errand.next) : errand.next);
  }

  const app = new Hono<GateEnv>();
  for (const provider of gate.config.oidc) {
    app.get(`${SSO_PATH}/${provider.name}`, (c) => leave(c, provider));
    app.get(`${SSO_PATH}/${provider.name}/callback`, (c) => comeBack(c, provider));
  }
  return app;
}
