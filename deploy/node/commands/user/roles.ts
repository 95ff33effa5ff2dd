import type { Command } from "commander";
import { describeRoles, forceOption, requireUser, roleOption, withAccounts } from "./accounts.ts";

export function addUserRoles(parent: Command): void {
  parent
    .command("roles <name> [roles...]")
    .description("replace a user's roles, or show them if none are given")
    .addOption(roleOption())
    .option("--none", "take all roles away")
    .addOption(forceOption())
    .action((name: string, listed: string[], flags: { role?: string[]; none?: boolean; force?: boolean }) =>
      withAccounts(parent, async (accounts, { record }) => {
        const roles = [...listed, ...(flags.role ?? [])];
        if (flags.none && roles.length > 0) throw new Error("Give either roles or --none, not both.");
        if (flags.none || roles.length > 0) {
          const changed = await accounts.users.setRoles(name, roles, flags);
          await record({
            event: "roles_changed",
            subject: changed.name,
            reason: `Roles: ${describeRoles(changed)}.`,
          });
        }
        const user = await requireUser(accounts, name);
        console.log(`${user.name}: ${describeRoles(user)}`);
      }),
    );
}
