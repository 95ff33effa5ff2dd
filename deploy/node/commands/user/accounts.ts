import { type Command, Option } from "commander";
import type { User } from "../../../../auth/users.ts";
import { type Accounts, openAccounts } from "../../../../gateway/accounts/accounts.ts";
import { findCurrentConfig } from "../../setup/current-config.ts";
import { type Flags, loadConfig } from "../../setup/load-config.ts";
import { withGate } from "../../setup/with-gate.ts";

/** Before any start, these are the accounts that a start without a config will use. */
export async function withAccounts(
  command: Command,
  use: (accounts: Accounts) => Promise<void>,
): Promise<void> {
  const flags = command.optsWithGlobals<Flags>();
  const config =
    (await findCurrentConfig(flags)) ?? loadConfig("", { label: "the defaults", base: "." }, flags);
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
