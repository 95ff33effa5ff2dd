import type { Account } from "../../../auth/users.ts";
import { audit } from "../../audit/record.ts";
import { principalsIn } from "../../config/types.ts";
import type { Gate, GateContext } from "../../context.ts";
import { describeTime, type Outcome } from "../../pages/manage/parts.tsx";
import { usersPage } from "../../pages/manage/users.tsx";
import { openAccounts } from "../accounts.ts";
import { attempt } from "../attempt.ts";
import type { Visit } from "../guard.ts";
import { linkAddress } from "./welcome.ts";

export async function answerUsers(gate: Gate, c: GateContext, visit: Visit): Promise<Response> {
  const { form } = visit;
  const outcome = await attempt(gate, c, form, {
    async invite() {
      const { users } = openAccounts(gate.platform, gate.config);
      const account = await users.invite(form.name ?? "", readRoles(form.roles));
      const { name, roles } = account.user;
      await audit(gate, c, { event: "user_invited", subject: name, reason: describeRoles(roles) });
      return offerLink(gate, c, account);
    },
  });
  return showUsers(gate, c, visit, outcome);
}

export async function showUsers(
  gate: Gate,
  c: GateContext,
  visit: Visit,
  outcome: Outcome,
): Promise<Response> {
  const accounts = await openAccounts(gate.platform, gate.config).users.listAccounts();
  return usersPage(c, { visit, outcome, accounts, knownRoles: rolesInRules(gate) });
}

export async function offerLink(gate: Gate, c: GateContext, account: Account): Promise<Outcome> {
  const { name } = account.user;
  const link = await openAccounts(gate.platform, gate.config).links.issue(account);
  await audit(gate, c, { event: "link_created", subject: name });
  return {
    done: `Give this link to ${name} alone. It works once, until ${describeTime(link.expiresAt)}, and is not shown again.`,
    secret: linkAddress(link, gate.config.server.publicUrl ?? c.var.client.origin),
  };
}

export function readRoles(typed = ""): string[] {
  return typed.split(",").filter((role) => role.trim() !== "");
}

export function describeRoles(roles: readonly string[]): string {
  return `Roles: ${roles.join(", ") || "none"}`;
}

export function rolesInRules({ config }: Gate): string[] {
  const roles = principalsIn(config).flatMap((principal) =>
    principal.kind === "role" ? principal.role : [],
  );
  return [...new Set(roles)];
}
