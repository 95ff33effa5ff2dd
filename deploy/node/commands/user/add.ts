import type { Command } from "commander";
import { describeRoles, requireUser, roleOption, withAccounts } from "./accounts.ts";
import { type PasswordFlags, passwordOption, readPassword } from "./password.ts";

export function addUserAdd(parent: Command): void {
  parent
    .command("add <name>")
    .description("create an account")
    .addOption(roleOption())
    .addOption(passwordOption())
    .action((name: string, flags: PasswordFlags & { role?: string[] }) =>
      withAccounts(parent, async (accounts, { record }) => {
        await accounts.users.add(name, await readPassword(flags), flags.role ?? []);
        const user = await requireUser(accounts, name);
        await record({ event: "user_added", subject: user.name, reason: `Roles: ${describeRoles(user)}.` });
        console.log(`Added ${user.name} (${describeRoles(user)}).`);
      }),
    );
}
