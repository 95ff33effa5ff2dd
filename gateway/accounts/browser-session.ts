import { AccountError } from "../../auth/errors.ts";
import type { Whereabouts } from "../../auth/login.ts";
import type { Credentials } from "../../auth/users.ts";
import { audit } from "../audit/record.ts";
import type { Gate, GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { openAccounts } from "./accounts.ts";
import {
  clearCookie,
  DEVICE_COOKIE,
  LONGEST_COOKIE_MS,
  readCookie,
  SESSION_COOKIE,
  writeCookie,
} from "./cookies.ts";
import { askForFactor } from "./factors/ask.ts";
import { asProblem } from "./refusals.ts";

export function whereabouts(c: GateContext): Whereabouts {
  return { address: c.var.client.address, device: readCookie(c, DEVICE_COOKIE) };
}

/** The first factor, which alone gives no session. Throws an `AccountError` if it is refused. */
export function checkPassword(gate: Gate, c: GateContext, name = "", password = ""): Promise<Credentials> {
  return openAccounts(gate.platform, gate.config).login.withPassword(name, password, whereabouts(c));
}

/**
 * The one way from a first factor to a session. It redirects to `next`, or answers with the page that asks
 * for a second factor, or for setting one up. `how` names the first factor in the audit log.
 *
 * @example return continueLogin(gate, c, await checkPassword(gate, c, name, password), "/");
 */
export async function continueLogin(
  gate: Gate,
  c: GateContext,
  credentials: Credentials,
  next: string,
  how = "password",
): Promise<Response> {
  if (await admitWithoutFactor(gate, c, credentials, how)) return c.redirect(next, 303);
  const pending = await openAccounts(gate.platform, gate.config).pendingLogins.begin(credentials);
  return askForFactor(gate, c, credentials.user, { pending, next });
}

/** Gives no session, and says so, if the user has a second factor or must have one. */
export async function admitWithoutFactor(
  gate: Gate,
  c: GateContext,
  credentials: Credentials,
  how: string,
): Promise<boolean> {
  const { factors } = openAccounts(gate.platform, gate.config);
  if ((await factors.nextStep(credentials.user)) !== "nothing") return false;
  await startSession(gate, c, credentials, how);
  return true;
}

/** Only for someone who has just shown a second factor. */
export async function admitWithFactor(
  gate: Gate,
  c: GateContext,
  credentials: Credentials,
  how: string,
): Promise<void> {
  const session = await startSession(gate, c, credentials, how);
  await openAccounts(gate.platform, gate.config).factors.vouchFor(session);
}

/** Counts and records a refused login, and gives the refusal in HTTP's terms. */
export async function noteRefusal(
  gate: Gate,
  c: GateContext,
  error: unknown,
  name: string | undefined,
): Promise<Problem> {
  gate.metrics?.logins.add(error instanceof AccountError ? error.code : "internal_error");
  const problem = asProblem(error);
  const { address } = c.var.client;
  // The name is left out, since it may be a password typed in the wrong field.
  if (problem.code === "wrong_credentials") gate.platform.log("warn", "Wrong name or password.", { address });
  if (problem.code === "wrong_code") gate.platform.log("warn", "Wrong code.", { user: name, address });
  await audit(gate, c, { event: "login_refused", user: name, reason: await reasonFor(gate, problem, name) });
  return problem;
}

/** The reply hides why a password was refused, but an admin needs to know. */
async function reasonFor({ platform, config }: Gate, problem: Problem, name = ""): Promise<string> {
  if (problem.code !== "wrong_credentials") return problem.message;
  const account = await openAccounts(platform, config).users.findAccount(name);
  if (account?.state === "disabled") return "The account is disabled.";
  if (account?.state === "removed") return "The account is removed.";
  return account?.hasPassword === false ? "The account has no password." : problem.message;
}

/** Hands a new session to the browser, in place of any that it held. */
async function startSession(
  gate: Gate,
  c: GateContext,
  credentials: Credentials,
  how: string,
): Promise<string> {
  const { login, sessions } = openAccounts(gate.platform, gate.config);
  const { user, session, device } = await login.admit(credentials, whereabouts(c));
  await sessions.notePlace(session, {
    address: c.var.client.address,
    agent: c.req.header("user-agent") ?? "",
  });
  await endHeldSession(gate, c);
  writeCookie(c, SESSION_COOKIE, session, gate.config.server.sessionMs);
  writeCookie(c, DEVICE_COOKIE, device, LONGEST_COOKIE_MS);
  c.header("Cache-Control", "no-store");
  gate.metrics?.logins.add("ok");
  gate.platform.log("info", "Logged in.", { user: user.name, address: c.var.client.address });
  await audit(gate, c, { event: "login", user: user.name, reason: how });
  return session;
}

export async function logOut(gate: Gate, c: GateContext): Promise<void> {
  await endHeldSession(gate, c);
  clearCookie(c, SESSION_COOKIE);
  c.header("Cache-Control", "no-store");
  // The browser keeps a wiki's page, and the next person at it must not find that copy.
  c.header("Clear-Site-Data", '"cache"');
  if (c.var.caller.user) await audit(gate, c, { event: "logout" });
}

async function endHeldSession(gate: Gate, c: GateContext): Promise<void> {
  const secret = readCookie(c, SESSION_COOKIE);
  if (secret !== undefined) await openAccounts(gate.platform, gate.config).sessions.end(secret);
}
