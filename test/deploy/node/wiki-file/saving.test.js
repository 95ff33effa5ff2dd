import { chmod, mkdir, mkdtemp, readFile, rename, rm, stat, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { sql } from "../../../../gateway/storage/database.ts";
import { startGateway } from "../../../support/gateway.js";
import { clientsOf, outcome, storeOf, USERS } from "../../../support/team.js";
import { buildWikiFiles, localFileConfig, withTiddlers } from "../../../support/wiki-file.js";

let files;
beforeAll(async () => {
  files = await buildWikiFiles();
});

const soon = (read) => expect.poll(read, { timeout: 20_000 });

async function serve(content, settings) {
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-file-"));
  const path = join(folder, "notes.html");
  await writeFile(path, content);
  const gateway = await startGateway({ config: localFileConfig(path, settings), users: USERS });
  onTestFinished(() => gateway.stop().then(() => rm(folder, { recursive: true })));
  const read = () => readFile(path, "utf8");
  const written = () => soon(() => gateway.database.query(sql`SELECT id FROM file_edits`)).toEqual([]);
  const textOf = async (title) => storeOf(await read()).get(title)?.text;
  return { folder, path, gateway, as: clientsOf(gateway), read, written, textOf };
}

test.each([
  ["JSON", () => files.plain],
  ["older", () => files.divs],
  ["Windows", () => `\ufeff${files.plain.replaceAll("\n", "\r\n")}`],
])("saves change only their own bytes in a file with the %s store", async (_, content) => {
  const { as, path, read, written, gateway } = await serve(content());
  await chmod(path, 0o640);
  const hana = as("hana");
  await hana.put({ title: "Welcome", text: "</script></pre>\n$& changed" });
  await hana.put({ title: "HR/zebra new", text: "zebra" });
  await written();
  const [before, after] = [content(), await read()].map((file) => new Set(file.split("\n")));
  const lost = [...before].filter((line) => !after.has(line));
  // The last tiddler's line gains a comma.
  expect(lost.filter((line) => !/Welcome|Hello, team|zebra merger|<\/div>/.test(line))).toEqual([]);
  expect((await stat(path)).mode & 0o777).toBe(0o640);

  await gateway.restart();
  expect((await as("rita").read("Welcome")).text).toBe("</script></pre>\n$& changed");
  expect((await as("rita").page()).includes("zebra")).toBe(false);
  expect((await hana.read("HR/zebra new")).modifier).toBe("hana");
});

test("it has merges, drafts and history, and nobody is given the file itself", async () => {
  const { as, read, written } = await serve(files.plain);
  const [hana, eddie] = [as("hana"), as("eddie")];
  await hana.put({ title: "Plan", text: "a\n\nb" });
  const base = { "X-Gate-Base": (await hana.read("Plan")).revision };
  await Promise.all([
    hana.put({ title: "Plan", text: "A\n\nb" }, base),
    eddie.put({ title: "Plan", text: "a\n\nB" }, base),
    hana.put({ title: "Draft of 'Plan'", "draft.of": "Plan", text: "unfinished" }),
  ]);
  await written();
  expect(storeOf(await read()).get("Plan").text).toBe("A\n\nB");
  expect((await read()).includes("unfinished")).toBe(false);
  expect(await (await hana.request(`${hana.pathOf("Plan")}/revisions`)).json()).toHaveLength(4);
  for (const path of ["notes.html", "files/../notes.html", "files/%2e%2e%2fnotes.html", "revisions"]) {
    const reply = await as("ada").request(`/team/${path}`);
    expect([path, reply.ok]).toEqual([path, false]);
  }
});

test("a change on disk shows, and a save that follows at once erases none of it", async () => {
  const { as, path, read, written, gateway, textOf } = await serve(files.plain);
  const hana = as("hana");
  await hana.put({ title: "Plan", text: "a\n\nb" });
  const { revision } = await hana.read("Plan");
  await written();
  const changed = (await read())
    .replace("a\\n\\nb", "A\\n\\nb")
    .replace('"text":"Team notes"', '"text":"Renamed"');
  await writeFile(path, withTiddlers(changed, { title: "From disk", text: "here" }));
  await hana.put({ title: "Plan", text: "a\n\nB" }, { "X-Gate-Base": revision });
  await written();
  expect([await textOf("Plan"), await textOf("From disk")]).toEqual(["A\n\nB", "here"]);
  gateway.advanceClock(2000);
  expect(storeOf(await as("rita").page()).get("$:/SiteTitle").text).toBe("Renamed");
});

test("a save from a page that was opened from disk before loses no save made since", async () => {
  const { as, path, written, gateway, textOf } = await serve(files.plain);
  await as("hana").put({ title: "Plan", text: "hers" });
  await written();
  for (const text of ["first", "second"]) {
    await writeFile(path, withTiddlers(files.plain, { title: "From disk", text }));
    gateway.advanceClock(2000);
    expect(await as("rita").titles()).toEqual(expect.arrayContaining(["Plan", "From disk"]));
    await soon(() => textOf("Plan")).toBe("hers");
    expect(await textOf("From disk")).toBe(text);
  }
});

test("nor does it after a restart, while a file that was replaced during a stop is taken as it is", async () => {
  const { as, path, read, written, gateway, textOf } = await serve(files.plain);
  const hana = as("hana");
  await hana.put({ title: "Welcome", tags: "secret", text: "zebra" });
  await hana.put({ title: "Plan", text: "hers" });
  await hana.delete("HR/zebra pay");
  await gateway.restart();
  await hana.put({ title: "Later", text: "" });
  await written();
  await writeFile(path, withTiddlers(files.plain, { title: "From disk" }));
  gateway.advanceClock(2000);
  expect(await as("rita").titles()).toEqual(["From disk", "Grüße <&>", "Later", "Plan"]);
  await soon(() => textOf("Welcome")).toBe("zebra");
  expect(storeOf(await read()).has("HR/zebra pay")).toBe(false);

  await gateway.restart();
  await writeFile(path, files.plain);
  expect(await as("rita").titles()).toEqual(["Grüße <&>", "Welcome"]);
  const deleted = await (await as("rita").request("/team/recipes/team/deleted.json")).json();
  expect(deleted.map(({ title }) => title)).toEqual(["Later", "Plan"]);
});

test("a file that is cut off or missing is not served or written over, and saves wait for it", async () => {
  const { as, path, folder, read, gateway, textOf } = await serve(files.plain);
  const hana = as("hana");
  // Its next version cannot be written while this folder has that name.
  const obstacle = join(folder, ".~notes.html.tiddlygate.tmp");
  await mkdir(obstacle);
  expect(outcome(await hana.put({ title: "Plan", text: "kept" }))).toBe("204");
  await soon(() => gateway.logs.map(({ message }) => message).join()).toContain("cannot be written");
  expect(outcome(await hana.put({ title: "Later", text: "" }))).toBe("502 upstream_bad_reply");

  await writeFile(path, files.plain.slice(0, 100_000));
  await rm(obstacle, { recursive: true });
  expect((await (await hana.put({ title: "Later", text: "" })).json()).detail).toBe(
    "The file notes.html is cut off.",
  );
  expect((await read()).length).toBe(100_000);
  await rm(path);
  expect((await (await hana.request("/team/")).json()).detail).toContain("it is missing");

  await writeFile(`${path}.new`, files.plain);
  await rename(`${path}.new`, path);
  await soon(() => textOf("Plan")).toBe("kept");
  await soon(async () => outcome(await hana.put({ title: "Later", text: "" }))).toBe("204");
});

test("files/ beside it is served by the rules for files, with ranges", async () => {
  const { as, folder } = await serve(
    withTiddlers(files.plain, { title: "HR/x", _canonical_uri: "files/pay.txt" }),
  );
  await mkdir(join(folder, "files/sub"), { recursive: true });
  for (const name of ["pay.txt", "open 100%.txt", "sub/index.html"])
    await writeFile(join(folder, "files", name), name);
  const get = (name, path, headers) => as(name).request(`/team/files/${path}`, { headers });
  expect(await (await get("rita", "open%20100%25.txt", { Range: "bytes=0-3" })).text()).toBe("open");
  const replies = [get("hana", "pay.txt"), get("rita", "pay.txt"), get("ada", "sub"), get("ada", "none")];
  expect((await Promise.all(replies)).map(({ status }) => status)).toEqual([200, 404, 404, 404]);
});

test("a save may not make the file too large to open, but one that shrinks it is taken", async () => {
  const limit = Math.ceil(files.plain.length / 2 ** 20);
  const { as } = await serve(files.plain, { more: `[limits]\nwiki_file_mb = ${limit}` });
  expect(outcome(await as("hana").put({ title: "Big", text: "x".repeat(2 ** 20) }))).toBe(
    "413 file_too_large",
  );
  expect(outcome(await as("hana").delete("Welcome"))).toBe("204");
});
