import type { Command } from "commander";
import { SCOPES } from "../../../../auth/tokens.ts";
import { suggest } from "../../../../gateway/config/faults.ts";
import { requireCurrentConfig } from "../../setup/current-config.ts";
import type { Flags } from "../../setup/load-config.ts";
import { collect, requireUser, withAccounts } from "../user/accounts.ts";
import { describeTime, readExpiry } from "./expiry.ts";

interface CreateFlags {
  readonly user: string;
  readonly scope: string[];
  readonly name?: string;
  readonly expires: string;
  readonly wiki?: string;
}

export function addTokenCreate(parent: Command): void {
  parent
    .command("create")
    .description("create a token, and print it this once")
    .requiredOption("--user <name>", "whose rights it carries")
    .requiredOption("--scope <scope>", `one of ${SCOPES.join(", ")}; repeat it for several`, collect)
    .option("--name <name>", "what it is for")
    .option("--expires <when>", "a span such as 12h, 90d or 1y, a date as YYYY-MM-DD, or never", "90d")
    .option("--wiki <wiki>", "the one wiki that it may read or write")
    .action(async ({ user, scope: scopes, name, expires, wiki }: CreateFlags) => {
      const expiresAt = readExpiry(expires, Date.now());
      if (wiki !== undefined) await checkWiki(wiki, scopes, parent.optsWithGlobals<Flags>());
      await withAccounts(parent, async (accounts, { record }) => {
        const owner = await requireUser(accounts, user);
        const token = await accounts.tokens.create(owner.name, { scopes, name, wiki, expiresAt });
        await record({
          event: "token_created",
          subject: owner.name,
          reason: `Token ${token.id}: ${token.scopes.join(", ")}.`,
        });
        console.log(token.secret);
        const expiry = describeTime(token.expiresAt);
        console.error(
          `Created token ${token.id} for ${owner.name}. Expires: ${expiry}. It is not shown again.`,
        );
      });
    });
}

async function checkWiki(wiki: string, scopes: readonly string[], flags: Flags): Promise<void> {
  if (!scopes.includes("read") && !scopes.includes("write")) {
    throw new Error("--wiki limits the scopes read and write, and this token has neither.");
  }
  const names = (await requireCurrentConfig(flags)).wikis.map(({ name }) => name);
  if (!names.includes(wiki))
    throw new Error(`There is no wiki ${JSON.stringify(wiki)}. ${suggest(wiki, names)}`);
}
