import type { Command } from "commander";
import { withAccounts } from "./accounts.ts";

export function addUserList(parent: Command): void {
  parent
    .command("list")
    .description("print each account's name, a tab, and its roles")
    .action(() =>
      withAccounts(parent, async (accounts) => {
        const users = await accounts.users.list();
        if (users.length === 0) console.error("There is no user yet.");
        for (const { name, roles } of users) console.log(`${name}\t${roles.join(", ")}`);
      }),
    );
}
