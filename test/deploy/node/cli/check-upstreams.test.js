import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { withGate } from "../../../../deploy/node/setup/with-gate.ts";
import { parseConfig } from "../../../../gateway/config/parse.ts";
import { openUpstream } from "../../../../gateway/upstreams/open.ts";
import { startMockServer } from "../../../support/mock-server.js";
import { startMws } from "../../../support/mws.js";
import { freePorts } from "../../../support/ports.js";
import { startTiddlyWeb } from "../../../support/tiddlyweb.js";
import { startTiddlyWiki } from "../../../support/tiddlywiki.js";
import { SHARE_LOGIN, startShare } from "../../../support/webdav.js";
import { buildWikiFiles } from "../../../support/wiki-file.js";

const servers = {};
let dataDir;
let files;

beforeAll(async () => {
  const starts = {
    rclone: startShare("rclone"),
    apache: startShare("apache2"),
    stock: startTiddlyWiki(),
    tiddlyweb: startTiddlyWeb(),
    mws: startMws(),
    moved: startMockServer((_, response) => response.writeHead(301, { Location: "/new/?key=1" }).end()),
  };
  for (const [name, start] of Object.entries(starts)) servers[name] = await start;
  [files, dataDir] = await Promise.all([buildWikiFiles(), mkdtemp(join(tmpdir(), "tiddlygate-data-"))]);
});

afterAll(async () => {
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  await rm(dataDir, { recursive: true, force: true });
});

/** What `tiddlygate check` prints for the upstream. */
function check(type, url, login = SHARE_LOGIN) {
  const config = parseConfig(`[upstreams.notes]\ntype = "${type}"\nurl = "${url}"\n${login}`, {});
  return withGate({ ...config, server: { ...config.server, dataDir } }, (gate) =>
    openUpstream(config.upstreams[0], gate)
      .check()
      .catch(({ message }) => message),
  );
}

test.each(["rclone", "apache"])("on %s, a wrong type, address and password are told apart", async (name) => {
  const { url, write } = servers[name];
  await write("wiki.html", files.plain);
  await write("other.html", "<html><body>Hello</body></html>");
  await write("locked.html", files.encrypted);
  const wiki = `${url}/wiki.html`;
  expect(await check("webdav", wiki)).toMatch(
    /^TiddlyWiki 5\.[\d.]+ with 4 tiddlers, in a file of 2\.\d+ MB/,
  );
  for (const login of ['username = "gateway"\npassword = "wrong"', ""]) {
    expect(await check("webdav", wiki, login)).toMatch(/Check its username and password\.$/);
  }
  expect(await check("webdav", `${url}/wikki.html`)).toMatch(/has no file at that address\. Check its url/);
  expect(await check("webdav", `${url}/`)).toContain("has a folder at that address");
  expect(await check("webdav", `${url}/other.html`)).toContain("has a file that is no TiddlyWiki");
  expect(await check("webdav", `${url}/locked.html`)).toContain("is encrypted");
  expect(await check("tiddlywiki", wiki)).toContain('Set type = "webdav"');
});

test("a wrong type names the right one", async () => {
  for (const [type, server] of [
    ["tiddlywiki", servers.stock],
    ["tiddlyweb", servers.tiddlyweb],
    ["mws", servers.mws],
  ]) {
    for (const given of ["webdav", "tiddlywiki"].filter((other) => other !== type)) {
      expect(await check(given, server.url)).toContain(`Set type = "${type}"`);
    }
  }
  const file = new URL("/wiki.html", servers.stock.url);
  expect(await check("webdav", file)).toContain('Set type = "tiddlywiki", and check its url');
});

test("a wrong address says what is there instead", async () => {
  const [closed] = await freePorts(1);
  expect(await check("webdav", `http://127.0.0.1:${closed}/wiki.html`)).toContain(
    "that the server is running",
  );
  expect(await check("tiddlywiki", new URL("/wiki/", servers.stock.url))).toContain(
    "a TiddlyWiki server answers at",
  );
  expect(await check("webdav", `${servers.moved.url}/wiki.html`)).toMatch(/it redirects to \/new\/\.$/);
});
