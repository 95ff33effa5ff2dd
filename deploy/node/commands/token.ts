import type { Command } from "commander";
import { addD1Options } from "./cloudflare/d1.ts";
import { addTokenCreate } from "./token/create.ts";
import { addTokenList } from "./token/list.ts";
import { addTokenRevoke } from "./token/revoke.ts";

export function addToken(program: Command): void {
  const token = program.command("token").description("manage tokens for static wikis and scripts");
  addD1Options(token);
  for (const add of [addTokenCreate, addTokenList, addTokenRevoke]) add(token);
}
