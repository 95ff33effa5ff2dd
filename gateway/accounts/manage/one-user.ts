import type { Account } from "../../../auth/users.ts";
import { inheritance } from "../../../proxy-rules/inheritance.ts";
import { audit } from "../../audit/record.ts";
import type { Gate, GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { releasePage, removePage } from "../../pages/manage/farewell.tsx";
import { userPage } from "../../pages/manage/user.tsx";
import { openAccounts } from "../accounts.ts";
import { type Actions, attempt } from "../attempt.ts";
import { sessionIdOf, sessionOf } from "../cookies.ts";
import type { Visit } from "../guard.ts";
import { describeRoles, offerLink, readRoles, rolesInRules, showUsers } from "./users.ts";

export async function answerUser(gate: Gate, c: GateContext, visit: Visit): Promise<Response> {
  const { form } = visit;
  const { users, sessions } = openAccounts(gate.platform, gate.config);
  if (form.name === undefined) return showUsers(gate, c, visit, {});
  const before = await users.findAccount(form.name);
  // A page that was left open must not act on whoever holds the name by now.
  const isAnother = form.user !== undefined && form.user !== String(before?.user.id);
  if (!before || isAnother) {
    const problem = new Problem(404, "unknown_user", "That user no longer exists.");
    return showUsers(gate, c, visit, { problem });
  }
  if (form.ask === "remove" && before.state !== "removed") return removePage(c, visit, before.user);

  const outcome = await attempt(gate, c, form, actionsOn(gate, c, visit, before));
  const account = await users.findAccount(form.name);
  if (!account || (account.state === "removed" && form.action !== undefined)) {
    return showUsers(gate, c, visit, outcome);
  }
  const { user } = account;
  if (account.state === "removed") return releasePage(c, visit, user, inheritance(gate.config, user));
  return userPage(c, {
    visit,
    outcome,
    account,
    knownRoles: rolesInRules(gate),
    sessions: await sessions.list(user),
    currentSession: await sessionIdOf(c),
  });
}

function actionsOn(gate: Gate, c: GateContext, { form }: Visit, account: Account): Actions {
  const { users, sessions, factors } = openAccounts(gate.platform, gate.config);
  const { user } = account;
  const { name } = user;

  /** Records a change once it has been made. */
  async function made(change: Promise<unknown>, event: string, done: string, reason?: string) {
    await change;
    await audit(gate, c, { event, subject: name, reason });
    return { done };
  }

  return {
    async roles() {
      const changed = users.setRoles(name, readRoles(form.roles));
      return made(changed, "roles_changed", "The roles are saved.", describeRoles((await changed).roles));
    },
    link: () => offerLink(gate, c, account),
    "end-session": () =>
      made(sessions.endOne(user, form.id ?? ""), "session_ended", "The session has ended."),
    "end-sessions": () =>
      made(sessions.endOthers(user, sessionOf(c)), "sessions_ended", "The sessions have ended."),
    "reset-factors": () => made(factors.reset(user), "factors_reset", `${name} has no second factor now.`),
    disable: () =>
      made(users.disable(name), "user_disabled", `${name} is disabled, and logged out everywhere.`),
    enable: () => made(users.enable(name), "user_enabled", `${name} is enabled.`),
    remove: () => made(users.remove(name), "user_removed", `${name} is removed. The name stays reserved.`),
    release: () => made(users.release(name), "name_released", `The name ${name} is free.`),
  };
}
