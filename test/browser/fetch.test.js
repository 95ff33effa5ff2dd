import { execFile } from "node:child_process";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { launchBrowser, logIn } from "../support/browser.js";
import { fetchPath, reply, rule, useProxy } from "../support/fetch-proxy.js";
import { makeWikiFolder, startTiddlyWiki, TIDDLYWIKI } from "../support/tiddlywiki.js";

let browser;
let upstream;
beforeAll(async () => {
  [browser, upstream] = await Promise.all([launchBrowser(), startTiddlyWiki()]);
});
afterAll(() => Promise.all([browser?.close(), upstream?.stop()]));

const proxy = useProxy(
  ({ site, other }) => `
    [upstreams.notes]\nurl = "${upstream.url}"
    [bags.main]\nupstream = "notes"\nread = ["(authenticated)"]
    [wikis.notes]\nbags = ["main"]
    ${rule(site.url, 'methods = ["GET", "POST"]')}
    ${rule(other.url, 'users = ["(anon)"]')}`,
);

async function newPage() {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  return page;
}

/** Runs a stock `tm-http-request`, and gives what its completion actions saw. */
async function httpRequest(page, parameters) {
  await page.waitForFunction(() => globalThis.$tw?.httpClient);
  const attributes = Object.entries(parameters).map(([name, value]) => `${name}="""${value}"""`);
  const done =
    '<$action-setfield $tiddler="$:/temp/reply" text=<<data>> status=<<status>> headers=<<headers>>/>';
  const send = `<$action-sendmessage $message="tm-http-request" oncompletion=<<done>> ${attributes.join(" ")}/>`;
  await page.evaluate(
    ([actions, variables]) => {
      $tw.wiki.deleteTiddler("$:/temp/reply");
      $tw.rootWidget.invokeActionString(actions, undefined, undefined, variables);
    },
    [send, { done }],
  );
  const fields = await page.waitForFunction(() => $tw.wiki.getTiddler("$:/temp/reply")?.fields);
  return fields.jsonValue();
}

/** Chromium reports a refusal as a response, a failure or a download, depending on the element that asked. */
function requestEnded(page, url) {
  return new Promise((resolve) => {
    const listener = (event) => event.url() === url && resolve();
    page.context().on("response", listener).on("requestfailed", listener);
    page.on("download", (download) => download.failure().then(() => listener(download)));
  });
}

// Chromium trusts 127.0.0.1 as it does HTTPS, and sends Sec-Fetch-* only there.
describe.each(["127.0.0.1", "wiki.test"])("a wiki hosted at %s", (host) => {
  let page;
  let origin;
  beforeAll(async () => {
    origin = proxy.gateway.url.replace("127.0.0.1", host);
    page = await browser.newPage();
    await logIn(page, `${origin}/notes/`, "alice");
  });
  afterAll(() => page?.close());

  test("gets and posts with a stock tm-http-request", async () => {
    const answer = reply(Buffer.from("caf\xe9", "latin1"), { "Content-Type": "text/plain; charset=latin1" });
    const target = { url: `${origin}/_gate/fetch`, "query-url": proxy.site.serve(`/${host}`, answer) };
    expect(await httpRequest(page, { ...target, "query-q": "a&b é" })).toMatchObject({
      status: "200",
      text: "café",
    });
    expect(await httpRequest(page, { ...target, method: "POST", body: "é=1" })).toMatchObject({
      status: "200",
    });
    expect(proxy.site.requests).toMatchObject([
      { method: "GET", url: `/${host}?q=a%26b+%C3%A9` },
      { method: "POST", body: Buffer.from("é=1") },
    ]);
  });

  test.each([
    '<img src="URL">',
    '<iframe src="URL"></iframe>',
    '<object data="URL"></object>',
    '<video src="URL" autoplay></video>',
    '<link rel="stylesheet" href="URL">',
    '<link rel="prefetch" href="URL">',
    '<a href="URL" target="_blank" data-click>a</a>',
    '<a href="URL" download data-click>a</a>',
    '<a href="#" ping="URL" data-click>a</a>',
    '<form action="URL" method="post" target="_blank"><button data-click>a</button></form>',
  ])("cannot fetch with %s", async (markup) => {
    const url = origin + fetchPath(`${proxy.site.url}/${crypto.randomUUID()}`);
    const ended = requestEnded(page, url);
    await page.evaluate(
      (html) => {
        const holder = document.body.appendChild(document.createElement("div"));
        holder.innerHTML = html;
        holder.querySelector("[data-click]")?.click();
      },
      markup.replace("URL", url),
    );
    await ended;
    expect(proxy.site.requests).toEqual([]);
  });
});

async function openStockFile() {
  const folder = await makeWikiFolder({
    files: { "tiddlywiki.info": '{ "themes": ["tiddlywiki/vanilla"] }' },
  });
  onTestFinished(() => rm(folder, { recursive: true }));
  const render = ["--render", "$:/core/save/all", "index.html", "text/plain"];
  await promisify(execFile)(process.execPath, [TIDDLYWIKI, folder, ...render]);
  const page = await newPage();
  await page.goto(pathToFileURL(join(folder, "output/index.html")).href);
  return page;
}

test("a stock wiki in a file fetches with a token, and can read that it was revoked", async () => {
  const { tokens } = proxy.gateway.accounts;
  const { secret, id } = await tokens.create("alice", { scopes: ["fetch"] });
  const page = await openStockFile();
  const request = {
    url: `${proxy.gateway.url}/_gate/fetch`,
    "query-url": proxy.site.url,
    "header-X-Gate-Token": secret,
  };
  expect(await httpRequest(page, request)).toMatchObject({ status: "200", text: "hello" });
  expect(JSON.stringify(proxy.site.requests)).not.toContain(secret);

  await tokens.revoke(id);
  const refusal = await httpRequest(page, request);
  expect([refusal.status, JSON.parse(refusal.headers)["x-gate-error"]]).toEqual(["401", "token_invalid"]);
});

test("a stock wiki in a file fetches under a rule for visitors, and can read a refusal", async () => {
  const page = await openStockFile();
  const preflighted = { url: `${proxy.gateway.url}/_gate/fetch`, "bearer-auth-token": "for-the-target" };
  expect(await httpRequest(page, { ...preflighted, "query-url": proxy.other.url })).toMatchObject({
    text: "hello",
  });
  expect(proxy.other.requests[0].headers.authorization).toBe("Bearer for-the-target");
  const refusal = await httpRequest(page, { ...preflighted, "query-url": proxy.site.url });
  expect([refusal.status, JSON.parse(refusal.headers)["x-gate-error"]]).toEqual(["401", "login_required"]);
});

test.each([
  ["image/svg+xml", '<svg xmlns="http://www.w3.org/2000/svg">SCRIPT</svg>'],
  ["text/html", "SCRIPT"],
])("a fetched %s runs no script and sets no cookie when it is opened", async (type, markup) => {
  const body = markup.replace("SCRIPT", "<script>window.marker = true</script>");
  const url = proxy.other.serve(`/${type}`, reply(body, { "Content-Type": type, "Set-Cookie": "planted=1" }));
  const page = await newPage();
  expect((await page.goto(proxy.gateway.url + fetchPath(url))).status()).toBe(200);
  expect(await page.evaluate(() => [window.marker, window.origin])).toEqual([undefined, "null"]);
  expect(await page.context().cookies()).toEqual([]);

  await page.goto(url);
  expect(await page.evaluate(() => window.marker)).toBe(true);
});
