import { describe, expect, onTestFinished, test } from "vitest";
import { fetchPath, outcome, redirect, rule, SCRIPT, useProxy } from "../support/fetch-proxy.js";
import { startGateway } from "../support/gateway.js";

const ANYONE = 'users = ["(anon)"]';

const proxy = useProxy(({ site }) =>
  [
    rule(`${site.url}/listed/`, `${ANYONE}\norigins = ["https://me.test"]`),
    rule(`${site.url}/public/`, ANYONE),
    rule(`${site.url}/limited/`, "requests_per_minute = 2"),
    rule(site.url, 'methods = ["GET", "POST"]'),
  ].join(""),
);

const visit = (path, init) => proxy.gateway.request(fetchPath(proxy.site.url + path), init);

describe("a page of another origin", () => {
  test("has its preflight answered without a login or a call to the target", async () => {
    const asked = "authorization,x-gate-token,x-requested-with";
    const headers = {
      Origin: "null",
      "Access-Control-Request-Method": "PUT",
      "Access-Control-Request-Headers": asked,
    };
    const response = await visit("/", { method: "OPTIONS", headers });
    expect(response.status).toBe(204);
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "access-control-allow-origin": "*",
      "access-control-allow-methods": "PUT",
      "access-control-allow-headers": asked,
    });
    expect(response.headers.has("Access-Control-Allow-Credentials")).toBe(false);
    expect(proxy.site.requests).toEqual([]);
  });

  test.each([
    ["/", "401 login_required"],
    ["/public/", "200"],
    ["/listed/", "403 fetch_not_allowed"],
  ])("with a null origin can read that %s gives %s", async (path, expected) => {
    const response = await visit(path, { headers: { Origin: "null" } });
    expect(outcome(response)).toBe(expected);
    expect(response.headers.get("Access-Control-Allow-Origin")).toBe("*");
    expect(response.headers.get("Access-Control-Expose-Headers")).toContain("x-gate-error");
    expect(response.headers.has("Access-Control-Allow-Credentials")).toBe(false);
  });

  test("passes a list of origins that names it, as do the gateway's own pages", async () => {
    for (const Origin of ["https://me.test", proxy.gateway.url, undefined]) {
      expect(outcome(await visit("/listed/", { headers: { Origin } }))).toBe("200");
    }
  });
});

describe("a fetch by cookie", () => {
  async function send(headers, method = "GET") {
    const here = ([name, value]) => [name, value.replace("HERE", proxy.gateway.url)];
    const init = { method, headers: Object.entries(headers).map(here) };
    return outcome(await proxy.alice.request(fetchPath(proxy.site.url), init));
  }
  const plain = { Referer: "HERE/wiki/", Accept: "*/*" };

  test.each([
    ["over HTTPS", SCRIPT, "GET"],
    ["as a stock GET over plain HTTP", plain, "GET"],
    ["as a stock POST over plain HTTP", { Origin: "HERE", Accept: "*/*" }, "POST"],
    ["with TiddlyWiki's header alone", { "X-Requested-With": "TiddlyWiki", Accept: "text/html" }, "GET"],
  ])("passes %s", async (_name, headers, method) => expect(await send(headers, method)).toBe("200"));

  test.each([
    ["an image", { ...SCRIPT, "Sec-Fetch-Dest": "image" }],
    ["a download link", { ...SCRIPT, "Sec-Fetch-Mode": "navigate" }],
    ["a sibling site", { ...SCRIPT, "Sec-Fetch-Site": "same-site" }],
    ["a sandboxed frame", { ...plain, Origin: "null", "X-Requested-With": "TiddlyWiki" }],
    ["an image over plain HTTP", { ...plain, Accept: "image/avif,image/webp,*/*;q=0.8" }],
    ["an image in an Android web view", { ...plain, Accept: "image/*", "X-Requested-With": "org.app" }],
    ["a link over plain HTTP", { ...plain, Accept: "text/html,*/*;q=0.8" }],
    ["a service worker over plain HTTP", { ...plain, "Service-Worker": "script" }],
    ["a lookalike site over plain HTTP", { ...plain, Referer: "HERE0/" }],
    ["a page that hides its address", { Accept: "*/*" }],
  ])("is refused from %s", async (_name, headers) => {
    expect(await send(headers)).toBe("403 script_request_required");
    expect(proxy.site.requests).toEqual([]);
  });
});

test("the rate limit counts per user and rule, and lifts after a minute", async () => {
  const url = `${proxy.site.url}/limited/`;
  for (let count = 0; count < 2; count++) expect(outcome(await proxy.alice.fetch(url))).toBe("200");
  const refused = await proxy.alice.fetch(url);
  expect(outcome(refused)).toBe("429 fetch_rate_limited");
  expect(Number(refused.headers.get("Retry-After"))).toBeGreaterThan(0);
  expect(outcome(await proxy.alice.fetch(proxy.site.serve("/round", redirect(url))))).toBe(
    "429 fetch_rate_limited",
  );
  expect(outcome(await proxy.bob.fetch(url))).toBe("200");
  expect(outcome(await proxy.alice.fetch(proxy.site.url))).toBe("200");
  await proxy.gateway.advanceClock(60_000);
  expect(outcome(await proxy.alice.fetch(url))).toBe("200");
});

describe("the address guard", () => {
  async function start(config) {
    const gateway = await startGateway({ config });
    onTestFinished(() => gateway.stop());
    return { gateway, get: async (url) => outcome(await gateway.request(fetchPath(url))) };
  }

  test('keeps "*" from loopback, also at the end of a redirect', async () => {
    const { get } = await start(`${rule(proxy.site.url, ANYONE)}[[fetch]]\nallow = ["*"]\n${ANYONE}`);
    const { port, url } = proxy.other;
    const redirecting = proxy.site.serve("/inward", redirect(url));
    for (const target of [url, `http://localhost:${port}`, `http://2130706433:${port}`, redirecting]) {
      expect(await get(target)).toBe("403 address_refused");
    }
    expect(proxy.other.requests).toEqual([]);
  });

  test("keeps even a private rule from the gateway and its upstreams", async () => {
    const { gateway, get } = await start("");
    const spellings = (url) => [url, url.replace("127.0.0.1", "localhost")];
    const targets = [gateway.url, proxy.other.url].flatMap(spellings);
    const wiki = `[upstreams.notes]\nurl = "${proxy.other.url}"\n[bags.main]\nupstream = "notes"\n`;
    await gateway.restart({ config: `${wiki}[wikis.notes]\nbags = ["main"]\n${rule(targets, ANYONE)}` });
    for (const target of targets) expect(await get(`${target}/status`)).toBe("403 address_refused");
    expect(proxy.other.requests).toEqual([]);
  });

  test("knows the gateway by its public address and its wikis' hosts", async () => {
    const { port } = proxy.other;
    const targets = [`http://gate.localhost:${port}`, `http://team.localhost:${proxy.site.port}`];
    const { get } = await start(`
      [server]\npublic_url = "${targets[0]}"
      [upstreams.notes]\nurl = "${proxy.gateway.url}"
      [bags.main]\nupstream = "notes"
      [wikis.team]\nbags = ["main"]\nhost = "team.localhost"
      ${rule(targets, ANYONE)}`);
    for (const target of targets) expect(await get(target)).toBe("403 address_refused");
  });
});
