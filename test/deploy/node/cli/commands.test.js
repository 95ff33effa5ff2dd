import { existsSync } from "node:fs";
import { readFile, symlink } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { startTiddlyWiki } from "../../../support/tiddlywiki.js";
import { makeWiki, makeWorkspace } from "./support.js";

const INFO = { "wiki/tiddlywiki.info": "{}" };

test.each([
  "serve",
  "init",
  "check",
  "explain",
  "user add",
  "user list",
  "user passwd",
  "user roles",
  "user remove",
])("%s has help", async (command) => {
  const { run } = await makeWorkspace();
  const { code, stdout } = await run([...command.split(" "), "--help"]);
  expect(code).toBe(0);
  expect(stdout).toContain(`Usage: tiddlygate ${command}`);
  expect(stdout).toContain("--config");
});

test.each([
  [["serve"], {}, "tiddlygate init"],
  [["--config", "absent.toml"], {}, "no config"],
  [["chekc"], {}, 'Did you mean "check"'],
  [["./absent"], {}, "no folder"],
  [["docs"], { "docs/a.txt": "" }, "no tiddlywiki.info"],
  [["wiki.html"], { "wiki.html": "" }, "wiki.html is empty"],
  [[], { "wiki.html": "", "tiddlygate.toml": 'upstreams.a.folder = "wiki.html"' }, "Name it with file"],
  [["wiki"], { "wiki/tiddlywiki.info": "\uFEFF{}" }, "byte-order mark"],
  [["wiki", "--data-dir", "wiki/files/data"], INFO, "publish the accounts"],
  [["localhost:8081"], {}, "http://"],
  [["--listen", "everywhere"], {}, "a host and a port"],
  [[], { "tiddlygate.toml.txt": "[sever]" }, 'Did you mean "server"'],
])("%j ends with a message and no stack, and leaves no data", async (args, files, message) => {
  const { run, cwd } = await makeWorkspace(files);
  const { code, stderr } = await run(args);
  expect(code).toBe(1);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(existsSync(join(cwd, "data"))).toBe(false);
});

describe("init and check", () => {
  test("init writes a config that check accepts, and never overwrites it", async () => {
    const folder = await makeWiki();
    const { run, cwd } = await makeWorkspace();
    const config = ["--config", "etc/gate.toml"];
    expect(await run(["init", folder, ...config])).toMatchObject({ code: 0 });
    const written = await readFile(join(cwd, "etc/gate.toml"), "utf8");
    expect(await run(["check", ...config])).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(folder),
    });
    expect(await run(["init", ...config])).toMatchObject({ code: 1 });
    expect(await readFile(join(cwd, "etc/gate.toml"), "utf8")).toBe(written);
    expect(existsSync(join(cwd, "etc/data"))).toBe(false);
  });

  test("init keeps the data folder and the address that it is given, so the accounts carry over", async () => {
    const { run, cwd } = await makeWorkspace(INFO);
    const dataDir = ["--data-dir", "ada's gate"];
    expect(await run(["user", "invite", "ada", ...dataDir])).toMatchObject({
      stderr: expect.stringContaining(`new data folder, ${join(cwd, "ada's gate")}.`),
    });
    const config = ["--config", "etc/gate.toml"];
    await run(["init", "wiki", "--listen", "[::1]:8090", ...dataDir, ...config]);
    expect(await run(["user", "invite", "ada", "--reset", ...config])).toMatchObject({
      stdout: expect.stringContaining("http://[::1]:8090/"),
      stderr: expect.not.stringContaining("new data folder"),
    });
  });

  test("check tries every upstream, and names those that fail", async () => {
    const server = await startTiddlyWiki();
    onTestFinished(server.stop);
    const { run } = await makeWorkspace({
      "tiddlygate.toml": `upstreams = { gone.folder = "gone", up.url = "${server.url}" }`,
    });
    expect(await run(["check"])).toEqual({
      code: 1,
      stdout: expect.stringContaining("upstreams.up: TiddlyWiki"),
      stderr: expect.stringContaining("upstreams.gone: There is no folder"),
    });
  });

  test("two paths to one folder are refused", async () => {
    const { run, cwd } = await makeWorkspace({
      ...INFO,
      "tiddlygate.toml": 'upstreams = { a.folder = "wiki", b.folder = "link" }',
    });
    await symlink(join(cwd, "wiki"), join(cwd, "link"), "junction");
    expect(await run(["check"])).toMatchObject({ code: 1, stderr: expect.stringContaining("same folder") });
  });
});
