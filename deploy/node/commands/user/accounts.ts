import { existsSync } from "node:fs";
import { type Command, Option } from "commander";
import { AccountError } from "../../../../auth/errors.ts";
import type { User } from "../../../../auth/users.ts";
import { type Accounts, openAccounts } from "../../../../gateway/accounts/accounts.ts";
import type { Happening } from "../../../../gateway/audit/entry.ts";
import { audit } from "../../../../gateway/audit/record.ts";
import type { Config } from "../../../../gateway/config/types.ts";
import type { Database } from "../../../../gateway/storage/database.ts";
import { databaseFile } from "../../database.ts";
import { stderrLog } from "../../log.ts";
import { defaultConfig, findCurrentConfig } from "../../setup/current-config.ts";
import type { Flags } from "../../setup/load-config.ts";
import { withGate } from "../../setup/with-gate.ts";
import { type D1Flags, usesD1, withD1 } from "../cloudflare/d1.ts";

interface Storage {
  readonly database: Database;
  /** Absent for a Worker. */
  readonly config: Config | undefined;
  /** Adds to the audit log. */
  record(happening: Happening): Promise<void>;
}

/** Before any start, these are the accounts that a start without a config will use. */
export async function withAccounts(
  command: Command,
  use: (accounts: Accounts, storage: Storage) => Promise<void>,
): Promise<void> {
  function open(database: Database, config?: Config): Promise<void> {
    const platform = { database, now: Date.now, log: stderrLog };
    const record = (happening: Happening) => audit({ platform }, undefined, happening);
    return use(openAccounts(platform, config ?? defaults), { database, config, record }).catch(mentionForce);
  }

  const flags = command.optsWithGlobals<Flags & D1Flags>();
  const defaults = defaultConfig(flags);
  // A Worker's config is not read, since its secrets need not be on this machine.
  if (usesD1(flags)) return withD1(flags, (database) => open(database));
  const config = (await findCurrentConfig(flags)) ?? warnIfNew(defaults);
  await withGate(config, ({ platform }) => open(platform.database, config));
}

/** In the wrong directory, a command would seem to work and reach no gateway. */
function warnIfNew(config: Config): Config {
  const { dataDir } = config.server;
  if (!existsSync(databaseFile(dataDir))) {
    const advice = "For a gateway that was started elsewhere, give its --config or --data-dir.";
    console.error(`warning: There is no config, so this uses a new data folder, ${dataDir}. ${advice}`);
  }
  return config;
}

function mentionForce(error: unknown): never {
  const isLastAdmin = error instanceof AccountError && error.code === "last_admin";
  throw isLastAdmin ? new Error(`${error.message} To go ahead anyway, add --force.`) : error;
}

export async function requireUser(accounts: Accounts, name: string): Promise<User> {
  const user = await accounts.users.find(name);
  if (!user)
    throw new Error(`There is no user ${JSON.stringify(name)}. "tiddlygate user list" shows them all.`);
  return user;
}

/** Gathers the values of an option that may be repeated. */
export function collect(value: string, earlier: string[] | undefined): string[] {
  return [...(earlier ?? []), value];
}

export function roleOption(): Option {
  return new Option("--role <role>", "a role; repeat it for several").argParser(collect);
}

export function forceOption(): Option {
  return new Option("--force", "even if that leaves no admin who can log in");
}

export function describeRoles({ roles }: Pick<User, "roles">): string {
  return roles.length === 0 ? "no roles" : roles.join(", ");
}
