import { audit } from "../audit/record.ts";
import type { Gate, GateContext } from "../context.ts";
import { isNavigation } from "../http/navigation.ts";
import { confirmedPage, confirmPage } from "../pages/confirm.tsx";
import { CONFIRM_PATH } from "../pages/paths.ts";
import { askProviderPage } from "../pages/sso.tsx";
import { askProviderAgain, providerOf } from "../sso/ask-again.ts";
import { openAccounts } from "./accounts.ts";
import { whereabouts } from "./browser-session.ts";
import { readCookie, SESSION_COOKIE } from "./cookies.ts";
import { readOwnForm } from "./forms.ts";
import { asProblem } from "./refusals.ts";
import { loginRequired, redirectToLogin } from "./require-login.ts";
import { demandSentFrom } from "./sent-from.ts";

export async function openConfirm(gate: Gate, c: GateContext): Promise<Response> {
  const { caller } = c.var;
  if (caller.via !== "session") {
    if (isNavigation(c)) return redirectToLogin(c);
    throw loginRequired();
  }
  const isDone = caller.isConfirmed && c.req.query("done") !== undefined;
  if (isDone) return confirmedPage(c);
  const provider = await providerOf(gate, caller.user);
  return provider ? askProviderPage(c, provider) : confirmPage(c, caller.user.name);
}

export async function submitConfirm(gate: Gate, c: GateContext): Promise<Response> {
  const { password = "" } = await readOwnForm(c, gate.config);
  demandSentFrom(c, CONFIRM_PATH);
  const { user } = c.var.caller;
  const secret = readCookie(c, SESSION_COOKIE);
  if (!user || secret === undefined) throw loginRequired();
  const provider = await providerOf(gate, user);
  if (provider) return askProviderAgain(gate, c, provider);

  const { login, sessions } = openAccounts(gate.platform, gate.config);
  const details = { user: user.name, address: c.var.client.address };
  try {
    await login.checkAgain(user, password, whereabouts(c));
  } catch (error) {
    const problem = asProblem(error);
    gate.platform.log("warn", "A confirmation was refused.", { ...details, code: problem.code });
    await audit(gate, c, { event: "confirmation_refused", reason: problem.message });
    return confirmPage(c, user.name, problem);
  }
  if (!(await sessions.confirm(secret))) throw loginRequired();
  gate.platform.log("info", "Confirmed.", details);
  await audit(gate, c, { event: "confirmed" });
  return c.redirect(`${CONFIRM_PATH}?done`, 303);
}
