import type { Command } from "commander";
import { requireUser, withAccounts } from "./accounts.ts";
import { type PasswordFlags, passwordOption, readPassword } from "./password.ts";

export function addUserPasswd(parent: Command): void {
  parent
    .command("passwd <name>")
    .description("set a new password, and end the user's sessions")
    .addOption(passwordOption())
    .action((name: string, flags: PasswordFlags) =>
      withAccounts(parent, async (accounts, { record }) => {
        const user = await requireUser(accounts, name);
        await accounts.users.setPassword(user.name, await readPassword(flags));
        await record({ event: "password_changed", subject: user.name });
        console.log(`Changed the password of ${user.name}, and ended their sessions.`);
      }),
    );
}
