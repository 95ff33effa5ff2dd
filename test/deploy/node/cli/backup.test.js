import { copyFile, mkdir, readdir, readFile, rename, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import Sqlite from "libsql";
import { expect, test } from "vitest";
import { logInOverHttp, PASSWORD } from "../../../support/gateway.js";
import { findWiki, makeWiki, makeWorkspace, save, tiddlerPath } from "./support.js";

const failure = (cause) => ({ code: 1, stderr: expect.stringContaining(cause) });

test("a backup taken amid saves is private and whole, and restores after a crash", async () => {
  const folder = await makeWiki();
  const { cwd, run, start, addUser } = await makeWorkspace();
  await addUser("ada", "--role", "admin");
  const gateway = await start([folder]);
  const ada = await logInOverHttp(gateway.url, "ada");
  const wiki = await findWiki(ada);
  const title = "Draft of 'Plan' by ada";
  let saved = 0;
  async function saveDraft() {
    const text = `${++saved};`.repeat(300_000);
    expect((await save(ada, wiki, { title, "draft.of": "Plan", text })).status).toBe(204);
  }
  await saveDraft();
  let result;
  run(["backup", "ada's copy.db"]).then((ended) => {
    result = ended;
  });
  while (!result) await saveDraft();
  await saveDraft();
  expect(result).toMatchObject({ code: 0, stdout: expect.stringMatching(/Wiki folders .* not in it/) });
  expect(result.stdout).toContain(folder);
  const backup = join(cwd, "ada's copy.db");
  expect((await stat(backup)).mode & 0o777).toBe(0o600);
  expect((await readdir(cwd)).sort()).toEqual(["ada's copy.db", "data"]);

  await gateway.stop("SIGKILL");
  const data = join(cwd, "data");
  await mkdir(join(cwd, "old"));
  const stale = (await readdir(data)).filter((name) => name.startsWith("tiddlygate.db"));
  expect(stale).toContain("tiddlygate.db-wal");
  for (const name of stale) await rename(join(data, name), join(cwd, "old", name));
  await copyFile(backup, join(data, "tiddlygate.db"));

  const restored = await logInOverHttp((await start([folder])).url, "ada");
  const { text } = await (await restored.request(tiddlerPath(wiki, title))).json();
  const turn = Number.parseInt(text, 10);
  expect(turn).toBeLessThan(saved);
  expect(text === `${turn};`.repeat(300_000)).toBe(true);
});

test("a backup replaces nothing unasked, and a failed one leaves nothing", async () => {
  const { cwd, run, addUser } = await makeWorkspace({ "old.db": "precious" });
  expect(await run(["backup", "new.db"])).toMatchObject(failure("There is no database"));
  expect(await readdir(cwd)).toEqual(["old.db"]);
  await addUser("ada");
  expect(await run(["backup", "old.db"])).toMatchObject(failure("already exists"));
  expect(await readFile(join(cwd, "old.db"), "utf8")).toBe("precious");
  expect(await run(["backup", "nowhere/new.db"])).toMatchObject(failure("There is no folder"));
  expect(await run(["backup", "--force", "data/tiddlygate.db"])).toMatchObject(failure("database itself"));
  expect(await run(["backup", "--force", "old.db"])).toMatchObject({ code: 0 });
  const good = await readFile(join(cwd, "old.db"), "latin1");
  expect(good).toMatch(/^SQLite format 3/);

  await writeFile(join(cwd, "data/tiddlygate.db"), "damaged ".repeat(1000));
  expect(await run(["backup", "--force", "old.db"])).toMatchObject(failure("Cannot write the backup"));
  expect(await readFile(join(cwd, "old.db"), "latin1")).toBe(good);
  expect((await readdir(cwd)).sort()).toEqual(["data", "old.db"]);
});

test("a backup is not written where a wiki would publish it", async () => {
  const { cwd, run, addUser } = await makeWorkspace({
    "tiddlygate.toml": 'upstreams.notes.folder = "notes"',
    "notes/files/a.txt": "",
  });
  await addUser("ada");
  expect(await run(["backup", "notes/files/copy.db"])).toMatchObject(failure("publish the accounts"));
  expect(await readdir(join(cwd, "notes/files"))).toEqual(["a.txt"]);
});

const CONFIG = `
[upstreams.notes]
url = "http://127.0.0.1:1"
[bags.main]
upstream = "notes"
[wikis.team]
bags = ["main"]`;

const COMMANDS = [
  "serve --listen 127.0.0.1:0",
  "check",
  "explain --title Plan",
  "user add ann --password-stdin",
  "token list",
  "backup copy.db",
];

test.each([
  ["restored from a backup", "DELETE", [""]],
  ["left by a crash", "WAL", ["", "-wal"]],
])("a newer version's database, %s, is refused byte for byte", async (_, journal, suffixes) => {
  const { cwd, run } = await makeWorkspace({
    "tiddlygate.toml": `[server]\ndata_dir = "da ta#%41"${CONFIG}`,
  });
  const newer = new Sqlite(join(cwd, "newer.db"));
  newer.exec(`PRAGMA journal_mode = ${journal}`);
  newer.exec("CREATE TABLE migrations (version INTEGER PRIMARY KEY); INSERT INTO migrations VALUES (999)");
  const file = join(cwd, "da ta#%41", "tiddlygate.db");
  await mkdir(join(file, ".."));
  for (const suffix of suffixes) await copyFile(join(cwd, `newer.db${suffix}`), file + suffix);
  newer.close();
  const contents = () => Promise.all(suffixes.map((suffix) => readFile(file + suffix, "base64")));
  const before = await contents();
  for (const command of COMMANDS) {
    const result = await run(command.split(" "), { input: PASSWORD });
    expect(result, command).toMatchObject(failure("newer Tiddlygate (schema 999"));
  }
  expect(await contents()).toEqual(before);
});
