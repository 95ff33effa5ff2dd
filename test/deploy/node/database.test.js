import { readdirSync, readFileSync } from "node:fs";
import { mkdtemp, readdir, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import Sqlite from "libsql";
import { afterEach, beforeEach, expect, test } from "vitest";
import { openDatabase } from "../../../deploy/node/database.ts";
import { sql } from "../../../gateway/storage/database.ts";

let root;
let database;

beforeEach(async () => {
  root = await mkdtemp(join(tmpdir(), "tiddlygate-database-"));
  database = await openDatabase(join(root, "data"));
  await database.query(sql`CREATE TABLE notes (title TEXT PRIMARY KEY, parent TEXT REFERENCES notes)`);
});

afterEach(async () => {
  database.close();
  await rm(root, { recursive: true });
});

const add = (title, parent = null) => sql`INSERT INTO notes VALUES (${title}, ${parent}) RETURNING title`;

test("the data folder and every file in it are private to the owner", async () => {
  const files = await readdir(join(root, "data"));
  expect(files).toContain("tiddlygate.db-wal");
  for (const name of [".", ...files]) expect((await stat(join(root, "data", name))).mode & 0o077).toBe(0);
});

test("commits are durable and go through a write-ahead log", async () => {
  expect(await database.query(sql`PRAGMA journal_mode`)).toEqual([{ journal_mode: "wal" }]);
  expect(await database.query(sql`PRAGMA synchronous`)).toEqual([{ synchronous: 2 }]);
});

test.each(["close", "scrub"])("deleted text is in no file after %s", async (method) => {
  await database.query(add("zebra ".repeat(5000)));
  await database.query(sql`PRAGMA wal_checkpoint(FULL)`);
  await database.query(sql`DELETE FROM notes`);
  await database[method]();
  // In one turn: SQLite removes its side files whenever a closed connection is collected.
  for (const name of readdirSync(join(root, "data"))) {
    expect(readFileSync(join(root, "data", name)).includes("zebra"), name).toBe(false);
  }
});

test("a batch gives the rows of each statement", async () => {
  expect(await database.batch([add("a"), add("b", "a")])).toEqual([[{ title: "a" }], [{ title: "b" }]]);
});

test("a batch that breaks a foreign key changes nothing, and its statements work afterwards", async () => {
  await expect(database.batch([add("a"), add("b", "missing")])).rejects.toThrow("FOREIGN KEY");
  expect(await database.query(sql`SELECT * FROM notes`)).toEqual([]);
  expect(await database.query(add("a"))).toEqual([{ title: "a" }]);
});

test("a second connection sees each write, also through a statement that it has cached", async () => {
  const other = await openDatabase(join(root, "data"));
  const count = sql`SELECT count(*) AS notes FROM notes`;
  expect(await other.query(count)).toEqual([{ notes: 0 }]);
  await database.query(add("a"));
  expect(await other.query(count)).toEqual([{ notes: 1 }]);
  other.close();
});

test("a repeated read shows at once what another process has written, and survives its caller's changes", async () => {
  const titles = sql`SELECT title FROM notes ORDER BY title`;
  // As in another process, the gateway's code does not see this connection's writes.
  const outsider = new Sqlite(join(root, "data", "tiddlygate.db"));
  const expected = [];
  for (const title of ["a", "b", "c"]) {
    for (let again = 0; again < 3; again++) {
      const rows = await database.query(titles);
      expect(rows).toEqual(expected);
      rows.push("changed");
    }
    await setImmediate();
    outsider.exec(`INSERT INTO notes (title) VALUES ('${title}')`);
    expected.push({ title });
  }
  outsider.close();
});

test("use after closing is an error", async () => {
  database.close();
  await expect(database.batch([add("a")])).rejects.toThrow("closed");
});

test("a file that is not a database is named", async () => {
  await writeFile(join(root, "tiddlygate.db"), "Not SQLite. ".repeat(100));
  await expect(openDatabase(root)).rejects.toThrow(/tiddlygate\.db: file is not a database/);
});
