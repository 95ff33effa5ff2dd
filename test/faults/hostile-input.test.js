// Each gateway here has a small heap, and each input would outlast the test if it took quadratic time.
import { brotliCompressSync, constants, gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { makeWorkspace } from "../deploy/node/cli/support.js";
import { startFaultyFront } from "../support/faulty-front.js";
import { reply, rule, SCRIPT, startSite } from "../support/fetch-proxy.js";
import { startMockServer } from "../support/mock-server.js";
import { outcome } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { endless, runCommand, SLOW, wikiConfig } from "./support.js";

const MEGABYTE = Buffer.alloc(1024 * 1024, " ");
const endlessGzip = endless(gzipSync(MEGABYTE), { "Content-Encoding": "gzip" });

const fill = (unit, length = 16_000_000) => unit.repeat(length / unit.length);
const nest = (open, close, depth, core = "") => open.repeat(depth) + core + close.repeat(depth);
const item = (inside) => `<rss><channel><item><guid>1</guid>${inside}</item></channel></rss>`;
const content = (html) => item(`<description><![CDATA[${html}]]></description>`);
const jsonItem = (inside) => `{"version":"https://jsonfeed.org/version/1.1","items":[{"id":"1",${inside}}]}`;
const STORE = '<script class="tiddlywiki-tiddler-store" type="application/json">';
const store = (json) => `${STORE}${json}</script>`;

test("no outside site takes the gateway down", SLOW, async () => {
  const site = await startSite();
  onTestFinished(site.stop);
  const { ann } = await runCommand(`[limits]\nfetch_seconds = 120\n${rule(site.url)}`, { heapMb: 192 });
  let count = 0;
  const ask = (route, answer) =>
    ann.request(`/_gate/${route}?url=${site.serve(`/${++count}`, answer)}`, { headers: SCRIPT });

  const params = { [constants.BROTLI_PARAM_QUALITY]: 2 };
  const brotli = reply(brotliCompressSync(Buffer.alloc(200_000_000), { params }), {
    "Content-Encoding": "br",
  });
  for (const route of ["fetch", "feed"]) {
    for (const answer of [endless(MEGABYTE), endlessGzip, brotli]) {
      expect(outcome(await ask(route, answer))).toBe("502 target_too_large");
    }
  }

  for (const [feed, limit] of [
    [content(fill("<p>")), "4,000,000 markup characters in a document"],
    [content(fill("a  ")), "4,000,000 markup characters in a document"],
    [content(fill("<p>", 3_000_000)), "500,000 markup characters in one text"],
    [
      item(`<content mode="base64">${btoa(fill("<p>", 3_000_000))}</content>`),
      "500,000 markup characters in one text",
    ],
    [item("<category>a</category>".repeat(10_001)), "10,000 repeats of one field"],
    [content(fill("a\u00a0", 2_000_000)), "500,000 markup characters in one text"],
    [content(`<a href="//${"語".repeat(200)}/">`.repeat(1000)), "32,000,000 characters of addresses"],
    [jsonItem(`"tags":[${fill("1,")}1]`), "500,000 values"],
    [jsonItem(`"tags":${nest("[", "]", 7_000_000)}`), "500,000 values"],
  ]) {
    const problem = await (await ask("feed", reply(feed))).json();
    expect(problem).toMatchObject({ code: "feed_too_complex", detail: `The feed has more than ${limit}.` });
  }

  const attributes = Array.from({ length: 1_000_000 }, (_, index) => ` a${index}`).join("");
  const host = Array.from({ length: 200_000 }, (_, index) =>
    String.fromCharCode(0x4e00 + (index % 20_000)),
  ).join("");
  for (const feed of [
    content(nest("<div>", "</div>", 100_000, "kept")),
    item(`<content type="xhtml">${nest("<div>", "</div>", 100_000, "kept")}</content>`),
    jsonItem(`"content_text":"kept","tags":${nest("[", "]", 400_000)}`),
    content(`<p${attributes}>kept`),
    content(`<a href="http://${host}/">kept</a><img src="data:image/png;base64,${fill("A", 12_000_000)}">`),
  ]) {
    const { items } = await (await ask("feed", reply(feed))).json();
    expect(items).toMatchObject([{ content_html: expect.stringContaining("kept") }]);
  }
});

test("no save and no reply of the upstream takes the gateway down", SLOW, async () => {
  const upstream = await startTiddlyWiki({ tiddlers: [{ title: "Plan", text: "first" }] });
  const front = await startFaultyFront(upstream.url);
  onTestFinished(() => Promise.all([front.stop(), upstream.stop()]));
  const config = wikiConfig({ url: front.url }, "[limits]\nupstream_seconds = 120");
  const { ann } = await runCommand(config, { heapMb: 192 });

  for (const body of [
    `{"text":${nest("[", "]", 15_000_000)}}`,
    `{"tags":[${fill("{},", 30_000_000)}{}]}`,
    nest('{"fields":', "}", 100_000, "{}"),
  ]) {
    expect(outcome(await ann.putRaw("Plan", body))).toBe("400 malformed_tiddler");
  }

  for (const [answer, cause] of [
    [reply(nest("<div>", "</p>", 1_000_000)), "no TiddlyWiki"],
    [reply(fill(STORE)), "cannot be read"],
    [reply(store(nest("[", "]", 8_000_000))), "cannot be read"],
    [reply(store(`[{"title":"Plan","list":${nest("[", "]", 100_000)}}]`)), "cannot be read"],
    [reply(store('[{"title":"Plan","text":{"toString":1}}]')), "cannot be read"],
  ]) {
    front.fault = (request, response) => {
      answer(request, response);
      return true;
    };
    const problem = await (await ann.request("/team/")).json();
    expect(problem).toMatchObject({ code: "upstream_bad_reply", detail: expect.stringContaining(cause) });
  }
  front.fault = undefined;
  expect((await ann.read("Plan")).text).toBe("first");
});

test("an upstream's endless, highly compressed page ends at the limit", SLOW, async () => {
  const upstream = await startSite();
  onTestFinished(upstream.stop);
  upstream.serve("/", endlessGzip);
  const config = wikiConfig({ url: upstream.url }, "[limits]\nupstream_seconds = 120");
  const { ann } = await runCommand(config, { heapMb: 192 });
  const problem = await (await ann.request("/team/")).json();
  expect(problem).toMatchObject({
    code: "upstream_bad_reply",
    detail: expect.stringContaining("more than 96 MB"),
  });
});

test("nor does an endless or deeply nested reply of a share or a bag server", SLOW, async () => {
  // What the gateway asks as it starts is never answered, which must hold up neither the start nor the stop.
  let answer = () => {};
  const upstream = await startMockServer((request, response) => answer(request, response));
  onTestFinished(upstream.stop);
  const wikis = ["webdav", "tiddlyweb", "mws"].map(
    (type) => `
      [upstreams.${type}]
      type = "${type}"
      url = "${upstream.url}/wiki/${type}"
      [bags.${type}]
      upstream = "${type}"
      read = ["ann"]
      [wikis.${type}]
      bags = ["${type}"]`,
  );
  const { ann } = await runCommand(`[limits]\nupstream_seconds = 120${wikis.join("")}`, { heapMb: 192 });
  const deepStore = store(`[{"title":"Plan","list":${nest("[", "]", 4_000_000)}}]`);
  for (const [type, hostile, cause] of [
    ["webdav", endlessGzip, "larger than 128 MB"],
    ["webdav", reply(`<div id="storeArea">${nest("<div>", "</p>", 200_000)}`), "is cut off"],
    ["webdav", reply(`${deepStore}</html>`), "damaged tiddler store"],
    ["tiddlyweb", reply(nest("[", "]", 8_000_000)), "other than a list of bags"],
    ["mws", reply(nest('{"bags":', "}", 1_000_000, "1")), "does not answer as MultiWikiServer"],
  ]) {
    answer = hostile;
    const problem = await (await ann.request(`/${type}/`)).json();
    expect(problem).toMatchObject({ code: "upstream_bad_reply", detail: expect.stringContaining(cause) });
  }
});

test.each([
  ["lists", `a = ${nest("[", "]", 400_000)}`],
  ["tables", `a = ${nest("{a=", "}", 200_000, "1")}`],
  ["keys", `[server${".a".repeat(400_000)}]`],
])("a config of deeply nested %s is refused in a few lines", async (_, toml) => {
  const { run } = await makeWorkspace({ "tiddlygate.toml": toml });
  const { code, stderr } = await run(["check"], { env: { NODE_OPTIONS: "--max-old-space-size=192" } });
  expect(code).toBe(1);
  expect(stderr).toMatch(/line 1: Not valid TOML|server\.a: Unknown/);
  expect(stderr.length).toBeLessThan(1000);
});
