import type { Command } from "commander";
import { inheritance } from "../../../../proxy-rules/inheritance.ts";
import { withAccounts } from "./accounts.ts";

export function addUserRelease(parent: Command): void {
  parent
    .command("release <name>")
    .description("show what a removed user's name would inherit, and with --yes free it")
    .option("--yes", "free the name, and delete its last holder's personal tiddlers")
    .action((name: string, flags: { yes?: boolean }) =>
      withAccounts(parent, async ({ users }, { record, config }) => {
        const account = await users.findAccount(name);
        if (account?.state !== "removed")
          throw new Error(`No removed user holds the name ${JSON.stringify(name)}.`);
        const { user } = account;
        if (config) {
          const inherited = inheritance(config, user);
          console.log(`Whoever takes the name ${user.name} inherits:`);
          console.log(inherited.map((line) => `  ${line}`).join("\n") || "  Nothing.");
        } else {
          console.log(
            "A Worker's rules are not read here. Its admin page shows what the name would inherit.",
          );
        }
        if (!flags.yes) throw new Error("Nothing was changed. Add --yes to release the name.");
        await users.release(user.name);
        await record({ event: "name_released", subject: user.name });
        console.log(`Released ${user.name}.`);
      }),
    );
}
