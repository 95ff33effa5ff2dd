import { createHash } from "node:crypto";
import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { openDatabase } from "../../../deploy/node/database.ts";
import { sql } from "../../../gateway/storage/database.ts";
import { migrate } from "../../../gateway/storage/migrate.ts";

const FIRST = ["CREATE TABLE runs (step INTEGER)", "INSERT INTO runs VALUES (1)"];
const SECOND = ["INSERT INTO runs VALUES (2)"];

/** Add a line for a new migration. Never change one: a database that has run it does not run it again. */
const RELEASED = {
  "001-accounts.ts": "9d56e52498d45381",
  "002-tiddlers.ts": "b47dce4a0bba0db1",
  "003-tokens.ts": "a6c35f9f63bd0c1d",
  "004-history.ts": "34c2d44b3bf8eec0",
  "005-confirmation.ts": "bd47d73986c0781a",
  "006-audit.ts": "2a8143dd81dfcec1",
  "007-account-pages.ts": "76a6f0b1e313a8e4",
  "008-identities.ts": "af0d70aa3ca069d9",
  "009-factors.ts": "9efb2662471e84b2",
  "010-file-versions.ts": "3fd66d3c84c99bf2",
  "011-file-edits.ts": "ab0a080919f095eb",
  "012-merges.ts": "8db54283fb0d5886",
};

let folder;
let database;
const steps = async () => (await database.query(sql`SELECT step FROM runs`)).map(({ step }) => step);

beforeEach(async () => {
  folder = await mkdtemp(join(tmpdir(), "tiddlygate-migrate-"));
  database = await openDatabase(folder);
});

afterEach(async () => {
  database.close();
  await rm(folder, { recursive: true });
});

test("an upgrade runs only the migrations that are new", async () => {
  await migrate(database, [FIRST]);
  await migrate(database, [FIRST, SECOND]);
  await migrate(database, [FIRST, SECOND]);
  expect(await steps()).toEqual([1, 2]);
});

test("a migration that fails leaves nothing of itself, and runs on the next try", async () => {
  await expect(migrate(database, [FIRST, [...SECOND, "DROP TABLE missing"]])).rejects.toThrow("missing");
  expect(await steps()).toEqual([1]);
  await migrate(database, [FIRST, SECOND]);
  expect(await steps()).toEqual([1, 2]);
});

test("two instances that start at once run each migration once", async () => {
  const other = await openDatabase(folder);
  await Promise.all([migrate(database, [FIRST, SECOND]), migrate(other, [FIRST, SECOND])]);
  other.close();
  expect(await steps()).toEqual([1, 2]);
});

test("a database from a newer version is refused untouched", async () => {
  await migrate(database, [FIRST, SECOND]);
  const observer = await openDatabase(folder);
  const before = await observer.query(sql`PRAGMA data_version`);
  await expect(migrate(database, [FIRST])).rejects.toThrow("newer Tiddlygate (schema 2; this one knows 1)");
  expect(await observer.query(sql`PRAGMA data_version`)).toEqual(before);
  observer.close();
});

test("no released migration has been edited or removed", async () => {
  const source = join(import.meta.dirname, "../../../gateway/storage/migrations");
  const digests = {};
  for (const name of await readdir(source)) {
    const { statements } = await import(join(source, name));
    const text = statements.join(";").replace(/\s+/g, " ");
    digests[name] = createHash("sha256").update(text).digest("hex").slice(0, 16);
  }
  expect(digests).toEqual(RELEASED);
});
