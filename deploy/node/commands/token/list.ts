import type { Command } from "commander";
import { requireUser, withAccounts } from "../user/accounts.ts";
import { describeTime } from "./expiry.ts";

export function addTokenList(parent: Command): void {
  parent
    .command("list")
    .description("print each token's id, user, name, scopes, wiki, expiry and last use, with tabs between")
    .option("--user <name>", "only this user's")
    .action((flags: { user?: string }) =>
      withAccounts(parent, async (accounts) => {
        const owner = flags.user === undefined ? undefined : await requireUser(accounts, flags.user);
        const tokens = (await accounts.tokens.list()).filter(({ user }) => !owner || user.id === owner.id);
        if (tokens.length === 0) console.error("There is no token.");
        for (const token of tokens) {
          const columns = [
            token.id,
            token.user.name,
            token.name || "-",
            token.scopes.join(","),
            token.wiki ?? "*",
            `${accounts.tokens.hasExpired(token) ? "expired" : "expires"} ${describeTime(token.expiresAt)}`,
            `used ${describeTime(token.lastUsedAt)}`,
          ];
          console.log(columns.join("\t"));
        }
      }),
    );
}
