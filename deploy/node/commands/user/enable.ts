import type { Command } from "commander";
import { withAccounts } from "./accounts.ts";

export function addUserEnable(parent: Command): void {
  parent
    .command("enable <name>")
    .description("let a disabled account log in and use its tokens again")
    .action((name: string) =>
      withAccounts(parent, async ({ users }, { record }) => {
        const user = await users.enable(name);
        await record({ event: "user_enabled", subject: user.name });
        console.log(`Enabled ${user.name}.`);
      }),
    );
}
