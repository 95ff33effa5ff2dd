import type { Command } from "commander";
import { withAccounts } from "./accounts.ts";

export function addUserList(parent: Command): void {
  parent
    .command("list")
    .description("print each account's name, a tab, its roles, and whether it is invited or disabled")
    .action(() =>
      withAccounts(parent, async (accounts) => {
        const users = (await accounts.users.listAccounts()).filter(({ state }) => state !== "removed");
        if (users.length === 0) console.error("There is no user yet.");
        for (const { user, state } of users) {
          console.log(`${user.name}\t${user.roles.join(", ")}${state === "active" ? "" : `\t${state}`}`);
        }
      }),
    );
}
