import type { Link } from "../../../auth/links.ts";
import type { Credentials } from "../../../auth/users.ts";
import { audit } from "../../audit/record.ts";
import type { Gate, GateContext } from "../../context.ts";
import type { Problem } from "../../http/problem.ts";
import { welcomePage } from "../../pages/manage/welcome.tsx";
import { WELCOME_PATH } from "../../pages/paths.ts";
import { openAccounts } from "../accounts.ts";
import { continueLogin } from "../browser-session.ts";
import { onwardHostsOf } from "../factors/ask.ts";
import { readOwnForm } from "../forms.ts";
import { asProblem } from "../refusals.ts";
import { demandSentFrom } from "../sent-from.ts";

/** The secret is in the query, which the gateway never logs. */
export function linkAddress({ secret }: Link, origin: string): string {
  return new URL(`${WELCOME_PATH}?token=${secret}`, origin).href;
}

/** Changes nothing, since chat programs open a link to preview it. */
export function openWelcome(gate: Gate, c: GateContext): Promise<Response> {
  return showWelcome(gate, c, c.req.query("token") ?? "");
}

export async function submitWelcome(gate: Gate, c: GateContext): Promise<Response> {
  const { token = "", password = "" } = await readOwnForm(c, gate.config);
  demandSentFrom(c, WELCOME_PATH);
  const { links } = openAccounts(gate.platform, gate.config);
  let credentials: Credentials;
  try {
    // First, so that a made-up link costs no hash.
    await links.holder(token);
    credentials = await links.redeem(token, password);
  } catch (error) {
    const problem = asProblem(error);
    if (problem.code === "invalid_password") return showWelcome(gate, c, token, problem);
    await audit(gate, c, { event: "link_refused", reason: problem.message });
    throw problem;
  }
  const { name } = credentials.user;
  await audit(gate, c, {
    event: "password_changed",
    user: name,
    subject: name,
    reason: "By a one-time link.",
  });
  return continueLogin(gate, c, credentials, "/", "one-time link");
}

async function showWelcome(gate: Gate, c: GateContext, token: string, problem?: Problem): Promise<Response> {
  const { name } = await openAccounts(gate.platform, gate.config).links.holder(token);
  const onwardHosts = onwardHostsOf(gate.config);
  return welcomePage(c, { name, token, problem, onwardHosts });
}
