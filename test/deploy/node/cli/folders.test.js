import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { logInOverHttp } from "../../../support/gateway.js";
import { sendRequest } from "../../../support/http.js";
import { eventually, findWiki, makeWiki, makeWorkspace, readTree, save, tiddlerPath } from "./support.js";

async function serveFolder(contents, options) {
  const folder = await makeWiki(contents);
  const workspace = await makeWorkspace();
  const [gateway] = await Promise.all([workspace.start([folder], options), workspace.addUser("ann")]);
  const ann = await logInOverHttp(gateway.url, "ann");
  const wiki = await findWiki(ann);
  return {
    folder,
    workspace,
    gateway,
    save: (tiddler) => save(ann, wiki, tiddler),
    read: (title) => ann.request(tiddlerPath(wiki, title)),
    onDisk: async () => Object.values(await readTree(folder)).join("\n"),
  };
}

const isRefused = (port) => expect(sendRequest(`http://127.0.0.1:${port}`, "/status")).rejects.toThrow();

test("a folder without the server plugins saves, and is otherwise left as it is", async () => {
  const files = { "tiddlywiki.info": "{}" };
  const { folder, save, onDisk, gateway } = await serveFolder({ files });
  expect(await readTree(folder)).toEqual({ [join(folder, "tiddlywiki.info")]: "{}" });
  for (const text of ["first text", "second text", "third text"]) {
    expect((await save({ title: "Plan", text })).status).toBe(204);
    expect(await onDisk()).toContain(text);
  }
  const [{ port }] = gateway.runners();
  expect((await gateway.stop()).code).toBe(0);
  await isRefused(port);
});

test("changing one tiddler of a file that holds several keeps the others", async () => {
  const bundle = ["One", "Two", "Three"].map((title) => ({ title, text: `text of ${title}` }));
  const { save, onDisk } = await serveFolder({ files: { "tiddlers/bundle.json": JSON.stringify(bundle) } });
  for (const title of ["One", "Two"]) expect((await save({ title, text: `new ${title}` })).status).toBe(204);
  expect((await onDisk()).match(/(text of|new) \w+/g).sort()).toEqual([
    "new One",
    "new Two",
    "text of Three",
  ]);
});

test("changing one tiddler of a .multids file keeps the others", async () => {
  const { save, onDisk } = await serveFolder({
    files: { "tiddlers/w.multids": "title: W/\n\nA: old A\nB: old B" },
  });
  expect((await save({ title: "W/A", text: "new A" })).status).toBe(204);
  expect((await onDisk()).match(/(old|new) [AB]/g).sort()).toEqual(["new A", "old B"]);
});

test("the folder's server answers only to the gateway, and has none of its secrets", async () => {
  const recorder = {
    title: "recorder.js",
    type: "application/javascript",
    "module-type": "startup",
    text: `exports.startup = () => require("fs").writeFileSync(
      $tw.boot.wikiPath + "/seen.json", JSON.stringify([process.env, process.argv]));`,
  };
  const { folder, gateway } = await serveFolder({ tiddlers: [recorder] }, { env: { API_TOKEN: "hunter2" } });
  const [{ port }] = gateway.runners();
  expect((await sendRequest(`http://127.0.0.1:${port}`, "/status")).status).toBe(401);
  const [env, argv] = JSON.parse(await readFile(join(folder, "seen.json"), "utf8"));
  expect(Object.values(env)).not.toContain("hunter2");
  expect(argv).toEqual([expect.any(String), expect.stringMatching(/runner\.js$/)]);
});

test("a server that is killed comes back on its port, with every save that it confirmed", async () => {
  const { gateway, save, read } = await serveFolder();
  await save({ title: "Plan", text: "one" });
  await save({ title: "Plan", text: "two" });
  const [first] = gateway.runners();
  process.kill(first.pid, "SIGKILL");
  await eventually(() => expect(gateway.runners()).toHaveLength(2));
  expect(gateway.runners()[1].port).toBe(first.port);
  expect(await (await read("Plan")).json()).toMatchObject({ text: "two" });
});

test("a gateway that is killed leaves no server behind, and the folder can be run again", async () => {
  const { gateway, workspace, folder, save, onDisk } = await serveFolder();
  await save({ title: "Plan", text: "last words" });
  const [{ port }] = gateway.runners();
  await gateway.stop("SIGKILL");
  await eventually(() => isRefused(port));
  expect(await onDisk()).toContain("last words");
  await expect(workspace.start([folder])).resolves.toHaveProperty("url");
});

test("a stop waits for writes that are still queued", async () => {
  const slowDisk = {
    title: "slow-disk.js",
    type: "application/javascript",
    "module-type": "startup",
    text: `exports.startup = () => process.prependListener("disconnect", () => {
      const write = $tw.utils.saveTiddlerToFile;
      $tw.utils.saveTiddlerToFile = (...args) => setTimeout(write, 200, ...args);
      $tw.wiki.addTiddler({ title: "Queued", text: "not yet " + "written" });
    });`,
  };
  const { gateway, onDisk } = await serveFolder({ tiddlers: [slowDisk] });
  await gateway.stop();
  expect(await onDisk()).toContain("not yet written");
});

test("a save that the disk refuses is not confirmed, is undone, and blocks no later one", async () => {
  const { folder, save, read, onDisk } = await serveFolder();
  const tiddlers = join(folder, "tiddlers");
  await rm(tiddlers, { recursive: true });
  await writeFile(tiddlers, "a file in the folder's place");
  expect((await save({ title: "Lost", text: "refused text" })).status).toBe(502);
  await rm(tiddlers);
  await mkdir(tiddlers);
  await eventually(async () => expect((await save({ title: "Kept", text: "later text" })).status).toBe(204));
  expect((await read("Lost")).status).toBe(404);
  expect(await onDisk()).toContain("later text");
  expect(await onDisk()).not.toContain("refused text");
});

test("a second gateway cannot run the folder, but check and explain can look at it", async () => {
  const { folder, workspace, save } = await serveFolder();
  await save({ title: "Plan", text: "one" });
  const before = await readTree(folder);
  const elsewhere = await makeWorkspace();
  const [second, check, explain] = await Promise.all([
    elsewhere.run([folder, "--listen", "0"]),
    workspace.run(["check"]),
    workspace.run(["explain", "--user", "ann", "--title", "Plan"]),
  ]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("already running") });
  expect(check).toMatchObject({ code: 0, stderr: "" });
  expect(explain.stdout).toMatch(/"Plan"\n.*Write: +allowed/s);
  expect(await readTree(folder)).toEqual(before);
});
