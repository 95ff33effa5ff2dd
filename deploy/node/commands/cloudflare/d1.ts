import { writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { type Command, Option } from "commander";
import type { Database } from "../../../../gateway/storage/database.ts";
import { migrate } from "../../../../gateway/storage/migrate.ts";
import { type D1Binding, openDatabase } from "../../../cloudflare/database.ts";
import { withScratchFolder } from "../scratch-folder.ts";
import { findWrangler, requireWranglerConfig, runWrangler } from "./wrangler.ts";

export interface D1Flags {
  readonly cloudflare?: boolean;
  readonly cloudflareLocal?: boolean;
}

interface D1Entry {
  readonly binding: string;
  readonly database_name?: string;
  readonly database_id?: string;
}

/** The part of wrangler's API that is used here. */
interface Wrangler {
  unstable_readConfig(args: { config: string }): {
    name?: string;
    account_id?: string;
    compatibility_date?: string;
    d1_databases: D1Entry[];
  };
  getPlatformProxy(options: {
    configPath: string;
    persist: false | { path: string };
    remoteBindings: boolean;
  }): Promise<{ env: { DB: D1Binding }; dispose(): Promise<void> }>;
}

export function addD1Options(command: Command): void {
  command
    .addOption(new Option("--cloudflare", "use the deployed Worker's database").conflicts("cloudflareLocal"))
    .option("--cloudflare-local", 'use the database of "wrangler dev"');
}

export function usesD1(flags: D1Flags): boolean {
  return Boolean(flags.cloudflare || flags.cloudflareLocal);
}

/** Opens the Worker's database, up to date. Wrangler lends a real binding: values are bound, batches atomic. */
export async function withD1<Result>(
  { cloudflare: remote = false }: D1Flags,
  use: (database: Database) => Promise<Result>,
): Promise<Result> {
  const config = requireWranglerConfig();
  const wrangler = loadWrangler();
  const { name, account_id, compatibility_date, d1_databases } = wrangler.unstable_readConfig({ config });
  const entry = d1_databases.find(({ binding }) => binding === "DB");
  if (!entry) throw new Error(`${config} has no D1 database with the binding DB.`);
  const binding = { ...entry, remote, database_id: remote ? await findRemoteId(entry) : entry.database_id };

  // Only a config can make a binding remote, and in the user's own that would reach "wrangler dev" too.
  return withScratchFolder(async (folder) => {
    const configPath = join(folder, "wrangler.json");
    await writeFile(
      configPath,
      JSON.stringify({ name, account_id, compatibility_date, d1_databases: [binding] }),
    );
    const persist = remote ? false : { path: resolve(".wrangler/state/v3") };
    const proxy = await wrangler.getPlatformProxy({ configPath, persist, remoteBindings: remote });
    try {
      const database = openDatabase(proxy.env.DB);
      await migrate(database);
      return await use(database);
    } finally {
      await proxy.dispose();
    }
  });
}

function loadWrangler(): Wrangler {
  // Its progress would go to stdout, among the command's own output.
  process.env.WRANGLER_LOG ??= "warn";
  // It would download sample request data, of no use to a database.
  process.env.CLOUDFLARE_CF_FETCH_ENABLED = "false";
  return createRequire(import.meta.url)(findWrangler());
}

/** A deployment that creates the database need not write its id into the config. */
async function findRemoteId({ database_id, database_name }: D1Entry): Promise<string> {
  if (database_id) return database_id;
  const env = { ...process.env, WRANGLER_LOG: "log" };
  const listed = await runWrangler(["d1", "list", "--json"], { env, stdio: ["ignore", "pipe", "inherit"] });
  const databases: { name: string; uuid: string }[] = JSON.parse(listed);
  const found = databases.find(({ name }) => name === database_name);
  if (found) return found.uuid;
  throw new Error(
    `This account has no D1 database "${database_name}". "tiddlygate cloudflare deploy" creates it.`,
  );
}
