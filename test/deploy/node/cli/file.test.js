import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { logInOverHttp } from "../../../support/gateway.js";
import { storeOf } from "../../../support/team.js";
import { buildWikiFiles, withTiddlers } from "../../../support/wiki-file.js";
import { eventually, findWiki, makeWorkspace, save } from "./support.js";

const NAME = "My Notes.html";

let files;
beforeAll(async () => {
  files = await buildWikiFiles();
});

async function serve(content) {
  const workspace = await makeWorkspace({ [NAME]: content });
  const [gateway] = await Promise.all([workspace.start([NAME]), workspace.addUser("ann")]);
  const ann = await logInOverHttp(gateway.url, "ann");
  const path = join(workspace.cwd, NAME);
  return { workspace, gateway, ann, path, onDisk: async () => storeOf(await readFile(path, "utf8")) };
}

test("an HTML file is served from one command, is current at a stop, and has one gateway at a time", async () => {
  const { workspace, gateway, ann, path, onDisk } = await serve(files.plain);
  expect(await findWiki(ann)).toBe("/my-notes");
  const [check, explain, second] = await Promise.all([
    workspace.run(["check"]),
    workspace.run(["explain", "--user", "ann", "--title", "Welcome"]),
    workspace.run(["--listen", "127.0.0.1:0", "--data-dir", "other", pathToFileURL(path).href]),
  ]);
  expect(check.stdout).toMatch(/TiddlyWiki 5\.4\.\d+ with 4 tiddlers, in a file of [\d.]+ MB\n/);
  expect(explain.stdout).toMatch(/Tiddler: "Welcome"\n/);
  expect(second.stderr).toContain(`Another Tiddlygate is already serving ${NAME}`);

  expect((await save(ann, "/my-notes", { title: "Last", text: "word" })).status).toBe(204);
  expect((await gateway.stop()).code).toBe(0);
  expect((await onDisk()).get("Last").text).toBe("word");
  expect((await readdir(workspace.cwd)).sort()).toEqual([NAME, "data", "other"]);
});

test("acknowledged saves outlast a kill, and join what was saved from disk in the meantime", async () => {
  const { workspace, gateway, ann, path, onDisk } = await serve(files.plain);
  const titles = Array.from({ length: 30 }, (_, index) => `Note ${index}`);
  for (const title of titles) expect((await save(ann, "/my-notes", { title, text: title })).status).toBe(204);
  await gateway.stop("SIGKILL");
  await writeFile(path, withTiddlers(await readFile(path, "utf8"), { title: "From disk" }));

  await workspace.start([NAME]);
  await eventually(async () => {
    expect([...(await onDisk()).keys()].filter((title) => /^(Note|From)/.test(title))).toEqual([
      "From disk",
      ...titles,
    ]);
    expect((await readdir(workspace.cwd)).sort()).toEqual([NAME, "data"]);
  });
});

test("init writes a config for the file, and a Worker is said to have no files", async () => {
  const { run, cwd } = await makeWorkspace({ [NAME]: files.plain });
  await run(["init", NAME]);
  expect(await readFile(join(cwd, "tiddlygate.toml"), "utf8")).toContain(
    `[upstreams.my-notes]\nfile = "${NAME}"`,
  );
  const [here, there, inside] = await Promise.all([
    run(["check"]),
    run(["check", "--cloudflare"]),
    run(["check", "--data-dir", "files/data"]),
  ]);
  expect(here.code).toBe(0);
  expect(there.stderr).toContain("A Worker cannot open a file");
  expect(inside.stderr).toContain("would publish the accounts");
});

test("a file that cannot be served stops the start with what to do, and is left as it is", async () => {
  const classic =
    '<html><script id="versionArea"></script><div id="shadowArea"></div><div id="storeArea"></div></html>';
  const cases = {
    "encrypted.html": [files.encrypted, /is encrypted.*"clear password"/],
    "classic.html": [classic, /is a TiddlyWiki Classic\. Drag it onto an empty TiddlyWiki 5/],
    "page.html": ["<html><p>Hello</p></html>", /is no TiddlyWiki\. Use the file that TiddlyWiki's own save/],
    "half.html": [files.plain.slice(0, 1_000_000), /is cut off/],
    "wide.html": [Buffer.from(`\ufeff${files.plain}`, "utf16le"), /Save it as UTF-8/],
  };
  const contents = Object.fromEntries(Object.entries(cases).map(([name, [content]]) => [name, content]));
  const { run, cwd } = await makeWorkspace(contents);
  for (const [name, [content, advice]] of Object.entries(cases)) {
    const { code, stderr } = await run([name]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(advice)]);
    expect(Buffer.from(content).equals(await readFile(join(cwd, name)))).toBe(true);
  }
  expect((await run(["missing.html"])).stderr).toContain("missing.html cannot be read: it is missing");
});

test("the start and check say when a wiki runs on the gateway's core", async () => {
  const { workspace, gateway } = await serve(
    files.external.replaceAll("core.js", "https://example.com/core.js"),
  );
  const notice =
    /runs on the gateway's TiddlyWiki 5\.4\.\d+, because its own core is neither in the file nor beside/;
  expect(gateway.output.stdout).toMatch(notice);
  expect((await workspace.run(["check"])).stdout).toMatch(notice);
});
