import { Hono } from "hono";
import { audit } from "../audit/record.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { loginPage, logoutPage } from "../pages/login.tsx";
import { CONFIRM_PATH, LOGIN_PATH, LOGOUT_PATH, SETUP_PATH } from "../pages/paths.ts";
import { setupPage } from "../pages/setup.tsx";
import { openAccounts } from "./accounts.ts";
import { checkPassword, continueLogin, logOut, noteRefusal } from "./browser-session.ts";
import { openConfirm, submitConfirm } from "./confirm.ts";
import { onwardHostsOf } from "./factors/ask.ts";
import { logInWithPasskey, submitSecondStep } from "./factors/second-step.ts";
import { type Form, readOwnForm } from "./forms.ts";
import { asProblem } from "./refusals.ts";
import { returnPath } from "./return-path.ts";
import { showRefusal } from "./show-refusal.ts";

/**
 * The pages for logging in, logging out, confirming and creating the first admin.
 *
 * @example app.route("/", accountRoutes(gate));
 */
export function accountRoutes(gate: Gate): Hono<GateEnv> {
  const { config } = gate;
  const { setup } = openAccounts(gate.platform, config);
  const onwardHosts = onwardHostsOf(config);

  async function showLogin(c: GateContext, form: Form = {}, problem?: Problem): Promise<Response> {
    const view = { next: nextOf(c, form), username: form.username, noUsers: await setup.isOpen() };
    return loginPage(c, { ...view, problem, onwardHosts, providers: config.oidc });
  }

  async function submitLogin(c: GateContext): Promise<Response> {
    const form = await readOwnForm(c, config);
    const next = nextOf(c, form);
    try {
      if (form.pending !== undefined) return await submitSecondStep(gate, c, form, next);
      if (form.passkey !== undefined) return await logInWithPasskey(gate, c, form.passkey, next);
      return await continueLogin(gate, c, await checkPassword(gate, c, form.username, form.password), next);
    } catch (error) {
      return showLogin(c, form, await noteRefusal(gate, c, error, form.username));
    }
  }

  async function openLogin(c: GateContext): Promise<Response> {
    // A tab that was left at the form goes on its way once another tab has logged in.
    if (!c.var.caller.user || c.req.query("next") === undefined) return showLogin(c);
    c.header("Cache-Control", "no-store");
    return c.redirect(nextOf(c), 302);
  }

  async function submitLogout(c: GateContext): Promise<Response> {
    const form = await readOwnForm(c, config);
    await logOut(gate, c);
    return c.redirect(nextOf(c, form), 303);
  }

  async function openSetup(c: GateContext): Promise<Response> {
    const token = c.req.query("token") ?? "";
    await setup.checkToken(token);
    return setupPage(c, { token, onwardHosts });
  }

  async function submitSetup(c: GateContext): Promise<Response> {
    const { token = c.req.query("token") ?? "", username = "", password = "" } = await readOwnForm(c, config);
    try {
      const admin = await setup.createAdmin(token, username, password);
      await audit(gate, c, { event: "first_admin_added", user: admin.user.name });
      return await continueLogin(gate, c, admin, "/", "setup link");
    } catch (error) {
      const problem = asProblem(error);
      if (problem.status !== 400) throw problem;
      return setupPage(c, { token, username, problem, onwardHosts });
    }
  }

  return new Hono<GateEnv>()
    .get(LOGIN_PATH, openLogin)
    .post(LOGIN_PATH, submitLogin)
    .get(LOGOUT_PATH, (c) => logoutPage(c, { next: nextOf(c), onwardHosts }))
    .post(LOGOUT_PATH, submitLogout)
    .get(CONFIRM_PATH, (c) => openConfirm(gate, c))
    .post(CONFIRM_PATH, (c) => submitConfirm(gate, c))
    .get(SETUP_PATH, openSetup)
    .post(SETUP_PATH, submitSetup)
    .onError(showRefusal);
}

function nextOf(c: GateContext, form: Form = {}): string {
  return returnPath(form.next ?? c.req.query("next"), c.var.client.origin);
}
