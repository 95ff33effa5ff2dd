import { AccountError } from "../../auth/errors.ts";
import type { Admission, Whereabouts } from "../../auth/login.ts";
import type { Gate, GateContext } from "../context.ts";
import { openAccounts } from "./accounts.ts";
import {
  clearCookie,
  DEVICE_COOKIE,
  LONGEST_COOKIE_MS,
  readCookie,
  SESSION_COOKIE,
  writeCookie,
} from "./cookies.ts";

export function whereabouts(c: GateContext): Whereabouts {
  return { address: c.var.client.address, device: readCookie(c, DEVICE_COOKIE) };
}

/** Checks the password and gives this browser a session. Throws an `AccountError` if it is refused. */
export async function logIn(gate: Gate, c: GateContext, name = "", password = ""): Promise<void> {
  const { login } = openAccounts(gate.platform, gate.config);
  const from = whereabouts(c);
  try {
    await adoptSession(gate, c, await login.withPassword(name, password, from));
    gate.metrics?.logins.add("ok");
  } catch (error) {
    gate.metrics?.logins.add(error instanceof AccountError ? error.code : "internal_error");
    if (error instanceof AccountError && error.code === "wrong_credentials") {
      // The name is left out, since it may be a password typed in the wrong field.
      gate.platform.log("warn", "Wrong name or password.", { address: from.address });
    }
    throw error;
  }
}

/** Hands a new session to the browser, in place of any that it held. */
export async function adoptSession(gate: Gate, c: GateContext, admission: Admission): Promise<void> {
  await endHeldSession(gate, c);
  writeCookie(c, SESSION_COOKIE, admission.session, gate.config.server.sessionMs);
  writeCookie(c, DEVICE_COOKIE, admission.device, LONGEST_COOKIE_MS);
  c.header("Cache-Control", "no-store");
  gate.platform.log("info", "Logged in.", { user: admission.user.name, address: c.var.client.address });
}

export async function logOut(gate: Gate, c: GateContext): Promise<void> {
  await endHeldSession(gate, c);
  clearCookie(c, SESSION_COOKIE);
  c.header("Cache-Control", "no-store");
}

async function endHeldSession(gate: Gate, c: GateContext): Promise<void> {
  const secret = readCookie(c, SESSION_COOKIE);
  if (secret !== undefined) await openAccounts(gate.platform, gate.config).sessions.end(secret);
}
