import { type Database, sql } from "./database.ts";
import { statements as accounts } from "./migrations/001-accounts.ts";
import { statements as tiddlers } from "./migrations/002-tiddlers.ts";
import { statements as tokens } from "./migrations/003-tokens.ts";
import { statements as history } from "./migrations/004-history.ts";
import { statements as confirmation } from "./migrations/005-confirmation.ts";
import { statements as audit } from "./migrations/006-audit.ts";
import { statements as accountPages } from "./migrations/007-account-pages.ts";
import { statements as identities } from "./migrations/008-identities.ts";
import { statements as factors } from "./migrations/009-factors.ts";
import { statements as fileVersions } from "./migrations/010-file-versions.ts";
import { statements as fileEdits } from "./migrations/011-file-edits.ts";
import { statements as merges } from "./migrations/012-merges.ts";

type Migration = readonly string[];

/** A migration's number is its place here, from 1. Add to the end, and never change one that is released. */
const MIGRATIONS: readonly Migration[] = [
  accounts,
  tiddlers,
  tokens,
  history,
  confirmation,
  audit,
  accountPages,
  identities,
  factors,
  fileVersions,
  fileEdits,
  merges,
];

/** Brings the schema up to date. Any number of instances may do so at once. */
export async function migrate(database: Database, migrations = MIGRATIONS): Promise<void> {
  await database.query(sql`CREATE TABLE IF NOT EXISTS migrations (version INTEGER PRIMARY KEY)`);
  let version = await readVersion(database);
  for (let next = migrations[version]; next; next = migrations[version]) {
    version = await apply(database, version + 1, next);
  }
  refuseNewerSchema(version, migrations);
}

export function refuseNewerSchema(version: number, migrations = MIGRATIONS): void {
  if (version > migrations.length) {
    throw new Error(
      `The database was written by a newer Tiddlygate (schema ${version}; this one knows ${migrations.length}) ` +
        "and has not been changed. Upgrade Tiddlygate, or restore a backup.",
    );
  }
}

/** Gives the version that the database has afterwards, whichever instance brought it there. */
async function apply(database: Database, version: number, migration: Migration): Promise<number> {
  // The primary key lets one instance claim the number. For the others the whole batch fails.
  const claim = sql`INSERT INTO migrations (version) VALUES (${version})`;
  try {
    await database.batch([claim, ...migration.map((text) => ({ text, values: [] }))]);
    return version;
  } catch (error) {
    const reached = await readVersion(database);
    if (reached < version) throw error;
    return reached;
  }
}

async function readVersion(database: Database): Promise<number> {
  const [row] = await database.query<{ version: number | null }>(
    sql`SELECT max(version) AS version FROM migrations`,
  );
  return row?.version ?? 0;
}
