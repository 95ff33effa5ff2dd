import type { Command } from "commander";
import type { Insistence } from "../../../../auth/users.ts";
import { forceOption, withAccounts } from "./accounts.ts";

export function addUserDisable(parent: Command): void {
  parent
    .command("disable <name>")
    .description("stop an account's logins, sessions and tokens until it is enabled")
    .addOption(forceOption())
    .action((name: string, flags: Insistence) =>
      withAccounts(parent, async ({ users }, { record }) => {
        const user = await users.disable(name, flags);
        await record({ event: "user_disabled", subject: user.name });
        console.log(`Disabled ${user.name}.`);
      }),
    );
}
