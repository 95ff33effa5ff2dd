import { AccountError } from "../../../auth/errors.ts";
import type { Credentials } from "../../../auth/users.ts";
import { audit } from "../../audit/record.ts";
import type { Gate, GateContext } from "../../context.ts";
import { enrolledPage } from "../../pages/factors/second-step.tsx";
import { openAccounts } from "../accounts.ts";
import { admitWithFactor, noteRefusal, whereabouts } from "../browser-session.ts";
import type { Form } from "../forms.ts";
import { askForFactor, onwardHostsOf } from "./ask.ts";
import { originOfForm } from "./origin.ts";

/** Takes the form of `askForFactor`. It throws only if the login has to start again. */
export async function submitSecondStep(
  gate: Gate,
  c: GateContext,
  form: Form,
  next: string,
): Promise<Response> {
  const { pending = "", secret } = form;
  const { pendingLogins, factors } = openAccounts(gate.platform, gate.config);
  const credentials = await pendingLogins.resume(pending);
  const { user } = credentials;
  const step = await factors.nextStep(user);
  if (step === "nothing") throw new AccountError("login_expired", "The account has changed. Start again.");
  try {
    if (step === "enrolment") return await enrol(gate, c, credentials, form, next);
    await admitWithFactor(gate, c, credentials, await checkFactor(gate, c, credentials, form));
    return c.redirect(next, 303);
  } catch (error) {
    const problem = await noteRefusal(gate, c, error, user.name);
    return askForFactor(gate, c, user, { pending, next, secret, problem });
  }
}

/** A passkey that has verified its user is both factors at once. */
export async function logInWithPasskey(
  gate: Gate,
  c: GateContext,
  answer: string,
  next: string,
): Promise<Response> {
  const { passkeys } = openAccounts(gate.platform, gate.config);
  const credentials = await passkeys.identify(originOfForm(c), answer);
  // Otherwise someone whom their provider has shut out could still get in.
  if (!credentials.passwordHash) {
    throw new AccountError("passkey_refused", "This account is disabled, or must use single sign-on first.");
  }
  await admitWithFactor(gate, c, credentials, "passkey");
  return c.redirect(next, 303);
}

/** Gives the name of the factor that was shown. */
async function checkFactor(gate: Gate, c: GateContext, { user }: Credentials, form: Form): Promise<string> {
  const { login, factors, passkeys } = openAccounts(gate.platform, gate.config);
  if (form.passkey === undefined) {
    return login.guardCode(user, whereabouts(c), () => factors.spendCode(user, form.code ?? ""));
  }
  const owner = await passkeys.identify(originOfForm(c), form.passkey);
  if (owner.user.id === user.id) return "passkey";
  throw new AccountError("passkey_refused", "This passkey belongs to another account.");
}

async function enrol(
  gate: Gate,
  c: GateContext,
  credentials: Credentials,
  { secret = "", code = "" }: Form,
  next: string,
): Promise<Response> {
  const { user } = credentials;
  const { factors } = openAccounts(gate.platform, gate.config);
  await factors.addTotp(user, secret, code, { onlyFactor: true });
  await audit(gate, c, { event: "totp_added", user: user.name });
  await factors.endPasswordOnlySessions(user);
  await admitWithFactor(gate, c, credentials, "totp");
  const codes = await factors.renewRecoveryCodes(user);
  return enrolledPage(c, { codes, next, onwardHosts: onwardHostsOf(gate.config) });
}
