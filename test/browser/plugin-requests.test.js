import { expect, test } from "vitest";
import { redirect, reply, rule } from "../support/fetch-proxy.js";
import { usePluginRig } from "../support/plugin-rig.js";
import { ADDRESS, connect, savedFile } from "../support/static-wiki.js";
import { soon } from "../support/wiki-page.js";
import { begin, CORS, request } from "./plugin-requests.support.js";

const rig = usePluginRig(
  ({ site }) => `${rule(site.url, 'methods = ["GET", "POST"]')}\n[limits]\nfetch_mb = 1`,
);

const posts = ({ requests }) => requests.filter(({ method }) => method === "POST");
const wentDirect = ({ headers }) => !headers["user-agent"].includes("Tiddlygate");

test.each([
  ["static", () => rig.openStatic()],
  ["hosted", () => rig.openHosted("rita")],
])("wikitext in a %s wiki reads a site without CORS headers, unchanged", async (_kind, open) => {
  const wiki = await open();
  await wiki.page.evaluate(() => $tw.utils.savePassword("key", "sesame"));
  const text = await request(wiki, {
    url: rig.site.serve("/text", reply("Grüße", { "Content-Type": "text/plain", ETag: '"a"' })),
    "query-city": "Oslo & co",
    "password-header-X-Api-Key": "key",
    "bind-status": "$:/temp/status",
    onprogress: '<$action-setfield $tiddler="$:/temp/loaded" text=<<loaded>>/>',
  });
  expect(text).toMatchObject({ status: "200", text: "Grüße", error: "", calls: "1" });
  expect(JSON.parse(text.headers).etag).toBe('"a"');
  expect([await wiki.text("$:/temp/status"), await wiki.text("$:/temp/loaded")]).toEqual(["complete", "7"]);
  expect(rig.site.requests).toMatchObject([
    { url: "/text?city=Oslo+%26+co", headers: { "x-api-key": "sesame" } },
  ]);

  const bytes = Buffer.from([0, 255, 128, 10]);
  const binary = await request(wiki, { url: rig.site.serve("/bytes", reply(bytes)), binary: "yes" });
  expect(binary.text).toBe(bytes.toString("base64"));

  const url = rig.site.serve("/refuses", reply("no", {}, 403));
  const refused = await request(wiki, { url, method: "POST", body: "a=1" });
  expect(refused).toMatchObject({ status: "403", text: "no", error: expect.stringContaining("403") });
  expect(posts(rig.site)).toMatchObject([
    { body: Buffer.from("a=1"), headers: { "content-type": expect.stringContaining("form-urlencoded") } },
  ]);
});

test("what the gateway does not take goes direct", async () => {
  const wiki = await rig.openStatic();
  const unlisted = rig.other.serve("/open", reply("direct", CORS));
  expect((await request(wiki, { url: "data:text/plain,inline" })).text).toBe("inline");
  expect((await request(wiki, { url: unlisted })).text).toBe("direct");
  expect((await request(wiki, { url: unlisted, method: "POST", body: "a" })).text).toBe("direct");
  expect(posts(rig.other)).toHaveLength(1);

  const large = "x".repeat(1_200_000);
  const fetched = await request(wiki, { url: rig.site.serve("/large", reply(large, CORS)) });
  expect(fetched.text).toHaveLength(large.length);
  const closed = await request(wiki, { url: rig.site.serve("/large-closed", reply(large)) });
  expect([closed.status, JSON.parse(closed.text).code]).toEqual(["502", "target_too_large"]);

  const proxied = { url: `${rig.address}/_gate/fetch`, "query-url": `${rig.site.url}/hello` };
  expect((await request(wiki, { ...proxied, "header-X-Gate-Token": rig.token })).text).toBe("hello");

  const url = rig.site.serve("/open", reply("direct", CORS));
  await connect(wiki, { address: rig.address, token: "mistyped" });
  expect((await request(wiki, { url, method: "POST", body: "a" })).text).toBe("direct");
  await connect(wiki, { address: rig.address, token: rig.token });
  await wiki.page.route(`${rig.address}/**`, (route) => route.abort());
  expect((await request(wiki, { url })).text).toBe("direct");
  expect((await request(wiki, { url, method: "POST", body: "a" })).text).toBe("direct");
  expect(posts(rig.site).map(wentDirect)).toEqual([true, true]);
});

test("a write that may have arrived is never sent again", async () => {
  const wiki = await rig.openStatic();
  const post = (path, answer) =>
    request(wiki, { url: rig.site.serve(path, answer), method: "POST", body: "a" });
  expect((await post("/moves", redirect(`${rig.other.url}/done`, 303))).status).toBe("403");
  expect((await post("/drops", (_request, response) => response.destroy())).status).toBe("502");
  expect((await post("/swells", reply("x".repeat(1_200_000), CORS))).status).toBe("502");
  await wiki.page.route(`${rig.address}/_gate/fetch*`, (route) => route.abort());
  expect((await post("/lost", reply("", CORS))).status).toBe("0");
  expect(posts(rig.site).map(({ url }) => url)).toEqual(["/moves", "/drops", "/swells"]);
});

test("cancelling ends a request once, at the gateway or after it went direct", async () => {
  const wiki = await rig.openStatic();
  for (const site of [rig.site, rig.other]) {
    const result = await begin(wiki, { url: site.serve("/hangs", () => {}) });
    await soon(() => site.requests.length).toBe(1);
    const aborted = wiki.page.waitForEvent("requestfailed");
    await wiki.page.evaluate(() => $tw.httpClient.requests[0].request.cancel());
    await aborted;
    expect(await result()).toMatchObject({ status: "0", calls: "1" });
    expect(await wiki.text("$:/state/http-requests")).toBe("0");
    expect(site.requests).toHaveLength(1);
  }
});

test("the settings tab takes a token, which then reaches its own gateway alone", async () => {
  const wiki = await rig.openStatic({ address: undefined });
  const { page } = wiki;
  await wiki.show("$:/plugins/tiddlygate/gateway/settings");
  const check = async (words) => {
    await page.getByRole("button", { name: "Test the connection" }).click();
    await soon(() => page.locator(".tg-settings-result").textContent()).toContain(words);
  };
  await check("Enter the gateway's address");
  await page.getByLabel("Gateway address").fill(` ${rig.address}/team/ `);
  await check("Enter a token");
  await page.getByLabel("Token").fill("mistyped");
  await check("does not accept the token");
  await page.getByLabel("Token").fill(`${rig.token} `);
  await check("lets you in");

  const url = rig.other.serve("/open", reply("direct", CORS));
  expect((await request(wiki, { url: `${rig.site.url}/hello` })).text).toBe("hello");
  await request(wiki, { url, "password-header-X-Copy": `tiddlygate-token ${rig.address}` });
  await wiki.add({ title: ADDRESS, text: rig.other.url });
  await check("Enter a token");
  await request(wiki, { url: `${rig.site.url}/hello` });

  const tiddlers = await page.evaluate(() => $tw.wiki.getTiddlersAsJson("[all[tiddlers]] -[[$:/core]]"));
  const elsewhere = JSON.stringify([rig.site.requests, rig.other.requests]);
  for (const place of [tiddlers, elsewhere, await savedFile(wiki), await page.content()]) {
    expect(place.includes(rig.token)).toBe(false);
  }
  await page.evaluate(() => {
    window.logged = [];
    console.log = (...values) => window.logged.push(values.map((value) => ({ ...value, wiki: undefined })));
  });
  await wiki.add({ title: ADDRESS, text: rig.address });
  expect((await request(wiki, { url: `${rig.site.url}/hello` })).text).toBe("hello");
  expect(await page.evaluate(() => JSON.stringify(window.logged))).not.toContain(rig.token);
});

test("plugin.json needs no login, and a wiki imports it as the plugin", async () => {
  const response = await rig.team.gateway.request("/_gate/plugin.json");
  const wiki = await rig.openStatic();
  const imported = await wiki.page.evaluate(
    (text) => $tw.wiki.deserializeTiddlers("application/json", text),
    await response.text(),
  );
  expect(imported).toMatchObject([{ title: "$:/plugins/tiddlygate/gateway", "plugin-type": "plugin" }]);
});
