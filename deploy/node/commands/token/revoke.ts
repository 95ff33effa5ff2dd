import type { Command } from "commander";
import type { Token, Tokens } from "../../../../auth/tokens.ts";
import { withAccounts } from "../user/accounts.ts";

export function addTokenRevoke(parent: Command): void {
  parent
    .command("revoke <token>")
    .description("end a token at once; give its id, its name, or the token itself")
    .action((written: string) =>
      withAccounts(parent, async ({ tokens }, { record }) => {
        const { id, user } = await findOne(tokens, written.trim());
        await tokens.revoke(id);
        await record({ event: "token_revoked", subject: user.name, reason: `Token ${id}.` });
        console.log(`Revoked token ${id} of ${user.name}.`);
      }),
    );
}

async function findOne(tokens: Tokens, written: string): Promise<Token> {
  const all = await tokens.list();
  const exact = all.find(({ id }) => id === written) ?? (await tokens.find(written));
  if (exact) return exact;
  const [named, another] = all.filter(({ name }) => name !== "" && name === written.normalize("NFC"));
  // What was written is not repeated, since it may be a secret.
  if (!named) throw new Error('There is no such token. "tiddlygate token list" shows them all.');
  if (another) throw new Error('Several tokens have that name. Give an id from "tiddlygate token list".');
  return named;
}
