import type { Command } from "commander";
import { requireUser, withAccounts } from "./accounts.ts";

export function addUserResetFactors(parent: Command): void {
  parent
    .command("reset-factors <name>")
    .description("remove an account's authenticator app, passkeys and recovery codes, and end its sessions")
    .action((name: string) =>
      withAccounts(parent, async (accounts, { record }) => {
        const user = await requireUser(accounts, name);
        await accounts.factors.reset(user);
        await record({ event: "factors_reset", subject: user.name });
        console.log(`Removed the second factors of ${user.name}.`);
      }),
    );
}
