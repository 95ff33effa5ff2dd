import { mkdir, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { installRelease } from "../../../../scripts/releases.js";
import { outcome, startTeam, storeOf } from "../../../support/team.js";
import { folderConfig, serveTeamFolder, tid } from "./folder-changes.support.js";
import { makeWiki, makeWorkspace } from "./support.js";

async function check(folder) {
  const workspace = await makeWorkspace({ "tiddlygate.toml": folderConfig(folder) });
  return workspace.run(["check"]);
}

test("a folder's own TiddlyWiki brings the plugins that later releases have dropped", async () => {
  const folder = await makeWiki({ release: "5.3.8", plugins: ["tiddlywiki/d3"] });
  const { eddie } = await serveTeamFolder(folder);
  const store = storeOf(await eddie.page());
  expect(store.get("$:/core").version).toBe("5.3.8");
  expect(store.get("$:/plugins/tiddlywiki/d3").version).toBe("5.3.8");
});

test("check says which TiddlyWiki runs a folder, and whether the browser gets another", async () => {
  const [old, recent] = await Promise.all(
    ["5.1.23", "5.3.8"].map(async (release) => check(await makeWiki({ release }))),
  );
  for (const result of [old, recent]) expect(result).toMatchObject({ code: 0, stderr: "" });
  expect(old.stdout).toMatch(/its own TiddlyWiki 5\.1\.23.*runs on the gateway's TiddlyWiki/s);
  expect(recent.stdout).toContain("its own TiddlyWiki 5.3.8");
  expect(recent.stdout).not.toContain("the gateway's");
});

test("a folder is run by the TiddlyWiki of the project around it, unless that is too old", async () => {
  const { cwd } = await makeWorkspace({
    "package.json": JSON.stringify({ devDependencies: { tiddlywiki: "5.3.8" } }),
    "wiki/tiddlywiki.info": "{}",
  });
  const folder = join(cwd, "wiki");
  await mkdir(join(cwd, "node_modules"));
  await symlink(installRelease("5.3.8"), join(cwd, "node_modules", "tiddlywiki"), "junction");
  expect((await check(folder)).stdout).toContain("its own TiddlyWiki 5.3.8");

  const own = join(folder, "node_modules", "tiddlywiki");
  await mkdir(own, { recursive: true });
  await writeFile(join(own, "package.json"), '{"version": "5.1.21"}');
  expect(await check(folder)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("older than 5.1.22"),
  });
});

test("a server that sets its own dates makes no merge of a user's second save", async () => {
  const team = await startTeam({ release: "5.1.23" });
  onTestFinished(team.stop);
  const eddie = team.as("eddie");
  for (const text of ["one", "two"]) {
    const { revision } = await eddie.read("Welcome");
    const reply = await eddie.put({ title: "Welcome", text }, { "X-Gate-Base": revision });
    expect(outcome(reply)).toBe("204");
    team.gateway.advanceClock(61_000);
    expect(reply.headers.get("ETag")).toContain(`/${(await eddie.read("Welcome")).revision}:`);
  }
});

test("what an old release would garble or die of is refused or made safe", async () => {
  const files = {
    "tiddlers/Plan.tid": tid({ title: "Plan", text: "one" }),
    "tiddlers/words.multids": "title: Word/\n\nA: one\nB: two",
  };
  const {
    eddie,
    gateway,
    files: onDisk,
  } = await serveTeamFolder(await makeWiki({ release: "5.1.22", files }));
  for (const fields of [{ "tags:x": "secret" }, { "#x": "y" }, { caption: "two\ntags: secret" }]) {
    expect(outcome(await eddie.put({ title: "Plan", ...fields }))).toBe("400 field_not_storable");
  }
  expect(outcome(await eddie.put({ title: "Empty", type: "text/plain" }))).toBe("204");
  expect(outcome(await eddie.put({ title: "Word/A", text: "three" }))).toBe("204");
  expect(outcome(await eddie.delete("Plan"))).toBe("204");
  expect(Object.keys(await onDisk()).sort()).toEqual([
    "Empty.txt",
    "Empty.txt.meta",
    "Word_A.tid",
    "Word_B.tid",
  ]);
  expect(gateway.runners()).toHaveLength(1);
});
