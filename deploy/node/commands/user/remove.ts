import type { Command } from "commander";
import { requireUser, withAccounts } from "./accounts.ts";

export function addUserRemove(parent: Command): void {
  parent
    .command("remove <name>")
    .description("remove an account and end its sessions; the name stays reserved")
    .action((name: string) =>
      withAccounts(parent, async (accounts, { record }) => {
        const user = await requireUser(accounts, name);
        await accounts.users.remove(user.name);
        await record({ event: "user_removed", subject: user.name });
        console.log(`Removed ${user.name}.`);
      }),
    );
}
