import { type Command, Option } from "commander";
import type { User } from "../../../../auth/users.ts";
import { type Accounts, openAccounts } from "../../../../gateway/accounts/accounts.ts";
import { findCurrentConfig } from "../../setup/current-config.ts";
import { type Flags, loadConfig } from "../../setup/load-config.ts";
import { withGate } from "../../setup/with-gate.ts";
import { type D1Flags, usesD1, withD1 } from "../cloudflare/d1.ts";

/** Before any start, these are the accounts that a start without a config will use. */
export async function withAccounts(
  command: Command,
  use: (accounts: Accounts) => Promise<void>,
): Promise<void> {
  const flags = command.optsWithGlobals<Flags & D1Flags>();
  const defaults = loadConfig("", { label: "the defaults", base: "." }, flags);
  // A Worker's config is not read, since its secrets need not be on this machine.
  if (usesD1(flags))
    return withD1(flags, (database) => use(openAccounts({ database, now: Date.now }, defaults)));
  const config = (await findCurrentConfig(flags)) ?? defaults;
  await withGate(config, ({ platform }) => use(openAccounts(platform, config)));
}

export async function requireUser(accounts: Accounts, name: string): Promise<User> {
  const user = await accounts.users.find(name);
  if (!user)
    throw new Error(`There is no user ${JSON.stringify(name)}. "tiddlygate user list" shows them all.`);
  return user;
}

export function roleOption(): Option {
  return new Option("--role <role>", "a role; repeat it for several").argParser(
    (role, earlier: string[] | undefined) => [...(earlier ?? []), role],
  );
}

export function describeRoles({ roles }: User): string {
  return roles.length === 0 ? "no roles" : roles.join(", ");
}
