import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Hono } from "hono";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { ROOT } from "../../../scripts/run.js";
import { fetchPath, reply } from "../../support/fetch-proxy.js";
import { logInOverHttp, PASSWORD } from "../../support/gateway.js";
import { sendRequest } from "../../support/http.js";
import { startMockServer } from "../../support/mock-server.js";
import { startTiddlyWiki } from "../../support/tiddlywiki.js";
import { findWiki, makeWiki, makeWorkspace, readTree, save, tiddlerPath } from "../node/cli/support.js";
import { installTarball, run } from "./support.js";

const LEFTOVERS = ["dist/gateway/removed.js", "tiddlygate.toml", "data/tiddlygate.db", ".dev.vars"];
const PLUGIN = "$:/plugins/tiddlygate/gateway";

let installed;
beforeAll(async () => {
  installed = await installTarball(LEFTOVERS);
}, 120_000);
afterAll(() => installed?.remove());

async function createToken({ addUser, run }, scope) {
  await addUser("ann");
  const { stdout } = await run(["token", "create", "--user", "ann", "--scope", scope]);
  return { "X-Gate-Token": stdout.trim() };
}

describe("the tarball", () => {
  test("holds no stale output, no user's files and no tests", () => {
    const isStray = (path) => LEFTOVERS.includes(path) || path.startsWith("test/");
    expect(installed.files.filter(isStray)).toEqual([]);
    expect(installed.files).toContain("deploy/systemd/tiddlygate.service");
  });

  test("exports the gateway and the Node platform, and none of their insides", async () => {
    expect(Object.keys(await installed.load("tiddlygate")).sort()).toEqual(["createGateway", "parseConfig"]);
    expect(Object.keys(await installed.load("tiddlygate/node"))).toEqual(["createNodePlatform"]);
    expect(() => installed.load("tiddlygate/dist/auth/users.js")).toThrow(/not defined by "exports"/);
  });

  test("has types under which the manual's examples compile strictly", async () => {
    const manual = await readFile(join(ROOT, "docs/embedding.md"), "utf8");
    const [node, worker] = [...manual.matchAll(/```ts\n(.*?)```/gs)].map(([, code]) => code);
    const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "--strict", "--noEmit", "main.ts"];
    async function compile(code, ...flags) {
      await writeFile(join(installed.project, "main.ts"), code);
      const compiled = run(process.execPath, [...tsc, ...flags], { cwd: installed.project });
      return (await compiled.catch((failure) => failure)).stdout;
    }

    expect(await compile(worker, "--module", "preserve")).toBe("");
    const misuse = 'import { createGateway } from "tiddlygate"; createGateway(1, 2);';
    expect(await compile(misuse, "--module", "nodenext")).toContain("parameter of type 'Config'");
    await installed.link("@types/node");
    expect(await compile(node, "--module", "nodenext", "--types", "node")).toBe("");
  });
});

describe("the installed command", () => {
  test("serves the demo with its pages, plugin and sample site", async () => {
    const workspace = await makeWorkspace({}, installed.bin);
    const [{ url }, headers] = await Promise.all([workspace.start([]), createToken(workspace, "fetch")]);
    expect(await (await sendRequest(url, "/_gate/login")).text()).toContain('name="password"');
    expect(await (await sendRequest(url, "/_gate/plugin.json")).text()).toContain(PLUGIN);
    const ann = await logInOverHttp(url, "ann");
    expect(await (await ann.request("/demo/")).text()).toContain(PLUGIN);
    const sample = await sendRequest(url, fetchPath("http://samples.example/data/weather.json"), { headers });
    expect(await sample.json()).toHaveProperty("place");
  });

  test("serves a folder, and saves to it", async () => {
    const { start, addUser } = await makeWorkspace({}, installed.bin);
    const folder = await makeWiki();
    const [{ url, stop }] = await Promise.all([start([folder]), addUser("ann")]);
    const ann = await logInOverHttp(url, "ann");
    expect((await save(ann, await findWiki(ann), { title: "Kept", text: "on disk" })).status).toBe(204);
    expect((await stop()).code).toBe(0);
    expect(Object.values(await readTree(folder)).join()).toContain("on disk");
  });
});

describe("mounted in another Hono app", () => {
  async function embed(toml) {
    const workspace = await makeWorkspace({ "tiddlygate.toml": toml }, installed.bin);
    const { createGateway, parseConfig } = await installed.load("tiddlygate");
    const { createNodePlatform } = await installed.load("tiddlygate/node");
    const platform = await createNodePlatform({ dataDir: join(workspace.cwd, "data"), log() {} });
    onTestFinished(() => platform.close());
    const app = new Hono()
      .get("/hello", (c) => c.text("Hello"))
      .get("/broken", () => Promise.reject(new Error("Broken")))
      .onError((_, c) => c.text("The host's own error", 500));
    return { app, workspace, gateway: createGateway(parseConfig(toml, {}), platform) };
  }

  const wikiConfig = (url) => `
    upstreams.notes = { url = "${url}" }
    bags.main = { upstream = "notes", read = ["ann"], write = ["ann"] }
    wikis.notes = { bags = ["main"] }`;

  function forwardPaths(app, gateway) {
    for (const path of ["/_gate/*", "/notes/*"]) app.all(path, (c) => gateway.fetch(c.req.raw, c.env));
  }

  test.for([
    ["at the root", (app, gateway) => app.route("/", gateway)],
    ["on its own paths only", forwardPaths],
  ])("%s, it logs in and saves with no socket, and each app keeps its errors", async ([, mount]) => {
    const wiki = await startTiddlyWiki();
    onTestFinished(() => wiki.stop());
    const { app, gateway, workspace } = await embed(wikiConfig(wiki.url));
    mount(app, gateway);
    await workspace.addUser("ann");

    expect(await (await app.request("/hello")).text()).toBe("Hello");
    expect(await (await app.request("/broken")).text()).toBe("The host's own error");
    const refusal = await app.request(tiddlerPath("/notes", "Kept"));
    expect(refusal.status).toBe(401);
    expect(refusal.headers.get("Content-Type")).toBe("application/problem+json");

    const login = await app.request("/_gate/login", {
      method: "POST",
      headers: { Origin: "http://localhost" },
      body: new URLSearchParams({ username: "ann", password: PASSWORD }),
    });
    const cookies = login.headers.getSetCookie().map((cookie) => cookie.split(";")[0]);
    const request = (path, init) =>
      app.request(path, { ...init, headers: { ...init.headers, Cookie: cookies.join("; ") } });
    expect((await save({ request }, "/notes", { title: "Kept", text: "embedded" })).status).toBe(204);
    expect(await wiki.get("Kept")).toMatchObject({ text: "embedded" });
  });

  test("under a sub-path, it is alive, but reaches neither a wiki nor a fetch target", async () => {
    const target = await startMockServer(reply("fetched"));
    onTestFinished(() => target.stop());
    const rule = `fetch = [{ allow = ["${target.url}/"], users = ["ann"], private = true }]`;
    const { app, gateway, workspace } = await embed(`${wikiConfig(target.url)}\n${rule}`);
    app.route("/gate", gateway);
    const headers = await createToken(workspace, "fetch");

    expect((await app.request("/gate/_gate/health")).status).toBe(200);
    const fetched = await app.request(`/gate${fetchPath(`${target.url}/`)}`, { headers });
    expect(await fetched.json()).toMatchObject({ code: "token_scope" });
    expect(await (await app.request("/gate/_gate/login")).text()).toContain('href="/_gate/');
    expect(await (await app.request("/gate/notes/status")).json()).toMatchObject({ code: "not_found" });
  });
});
