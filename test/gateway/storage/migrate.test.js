import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { openDatabase } from "../../../deploy/node/database.ts";
import { sql } from "../../../gateway/storage/database.ts";
import { migrate } from "../../../gateway/storage/migrate.ts";

const FIRST = ["CREATE TABLE runs (step INTEGER)", "INSERT INTO runs VALUES (1)"];
const SECOND = ["INSERT INTO runs VALUES (2)"];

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
