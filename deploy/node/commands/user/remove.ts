import type { Command } from "commander";
import { forceOption, requireUser, withAccounts } from "./accounts.ts";

export function addUserRemove(parent: Command): void {
  parent
    .command("remove <name>")
    .description("remove an account and end its sessions; the name stays reserved")
    .addOption(forceOption())
    .action((name: string, flags: { force?: boolean }) =>
      withAccounts(parent, async (accounts, { record }) => {
        const user = await requireUser(accounts, name);
        await accounts.users.remove(user.name, flags);
        await record({ event: "user_removed", subject: user.name });
        console.log(`Removed ${user.name}.`);
      }),
    );
}
