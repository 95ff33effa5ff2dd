import { describe, expect, test } from "vitest";
import { fetchPath, outcome, redirect, reply, rule, SCRIPT, useProxy } from "../support/fetch-proxy.js";

const METHODS = 'methods = ["GET", "HEAD", "POST", "PUT", "DELETE"]';
const SECRET = "rule-secret";

const proxy = useProxy(({ site, other }) =>
  [
    rule([`${site.url}/api/`, `${other.url}/api/`], `headers = { X-Key = "${SECRET}", User-Agent = "Mine" }`),
    rule(`${site.url}/bob/`, 'users = ["bob"]'),
    rule([`${site.url}/open/`, `${other.url}/open/`], METHODS),
  ].join(""),
);

describe("the request", () => {
  test("arrives with its path and query as they were meant", async () => {
    const path = "/open/a%2Fb%20c/%E9?q=a+b%2Bc%26d&empty=&bare&q=%FF";
    const response = await proxy.alice.fetch(`${proxy.site.url}${path}#fragment`);
    expect(await response.text()).toBe("hello");
    expect(proxy.site.requests[0].url).toBe(path);
  });

  test("gains the further parameters untouched, a second url included", async () => {
    const path = `${fetchPath(`${proxy.site.url}/open/?a=1`).replace("?", "?b=x+y&")}&url=%C3%A9%2B`;
    await proxy.alice.request(path, { headers: SCRIPT });
    expect(proxy.site.requests[0].url).toBe("/open/?a=1&b=x+y&url=%C3%A9%2B");
  });

  test("may be pasted in without encoding", async () => {
    await proxy.alice.request(`/_gate/fetch?url=${proxy.site.url}/open/c++?q=a%26b&r=1`, { headers: SCRIPT });
    expect(proxy.site.requests[0].url).toBe("/open/c++?q=a%26b&r=1");
  });

  test.each(["POST", "PUT", "DELETE"])("keeps the body of a %s byte for byte", async (method) => {
    const body = Buffer.from([0, 255, 13, 10, 200]);
    const headers = { "Content-Type": "application/x-thing" };
    await proxy.alice.fetch(`${proxy.site.url}/open/`, { method, body, headers });
    expect(proxy.site.requests).toMatchObject([
      { method, body, headers: { "content-type": headers["Content-Type"] } },
    ]);
  });

  test("carries the target's credentials and none of the gateway's", async () => {
    const headers = {
      Authorization: "Bearer t",
      "X-Requested-With": "TiddlyWiki",
      Referer: "http://wiki.test/",
    };
    await proxy.alice.fetch(`${proxy.site.url}/open/`, { headers });
    const received = proxy.site.requests[0].headers;
    expect(received.authorization).toBe("Bearer t");
    for (const name of ["cookie", "x-requested-with", "referer"]) expect(received).not.toHaveProperty(name);
  });

  test("keeps every value of a repeated header, and none that Connection names", async () => {
    const headers = { "X-Tag": ["a", "b"], Connection: "close, X-Hop", "X-Hop": "1" };
    await proxy.alice.fetch(`${proxy.site.url}/open/`, { headers });
    expect(proxy.site.requests[0].headers["x-tag"]).toBe("a, b");
    expect(proxy.site.requests[0].headers).not.toHaveProperty("x-hop");
  });

  test("turns a password in the address into Basic authentication", async () => {
    await proxy.alice.fetch(`${proxy.site.url.replace("//", "//zo%C3%AB:p%40ss@")}/open/`);
    expect(proxy.site.requests[0].headers.authorization).toBe(
      `Basic ${Buffer.from("zoë:p@ss").toString("base64")}`,
    );
  });

  test("names the gateway as its agent, unless the rule names another", async () => {
    for (const path of ["/open/", "/api/"]) await proxy.alice.fetch(proxy.site.url + path);
    const agents = proxy.site.requests.map(({ headers }) => headers["user-agent"]);
    expect(agents).toEqual([expect.stringContaining("Tiddlygate"), "Mine"]);
  });

  test("cannot replace a rule's header", async () => {
    await proxy.alice.fetch(`${proxy.site.url}/api/`, { headers: { "x-KEY": "mine" } });
    expect(proxy.site.requests[0].headers["x-key"]).toBe(SECRET);
  });

  test.each([
    ["", "url_missing"],
    ["?url=", "url_invalid"],
    ["?url=example.test/a", "url_invalid"],
    ["?url=data:,a", "url_invalid"],
  ])("with the query '%s' is a 400", async (query, code) => {
    expect(outcome(await proxy.alice.request(`/_gate/fetch${query}`, { headers: SCRIPT }))).toBe(
      `400 ${code}`,
    );
  });

  test.each([
    ["GET", "/closed"],
    ["GET", "/bob/"],
    ["GET", "/open/..%2Fclosed"],
    ["POST", "/api/"],
  ])("%s %s is outside alice's rules and is not sent", async (method, path) => {
    expect(outcome(await proxy.alice.fetch(proxy.site.url + path, { method }))).toBe("403 fetch_not_allowed");
    expect(proxy.site.requests).toEqual([]);
  });
});

describe("the reply", () => {
  test("is sandboxed, and a target's 401 cannot pass for the gateway's or touch its cookies", async () => {
    const headers = { "Set-Cookie": "a=1", "WWW-Authenticate": "Basic", "X-Gate-Error": "login_required" };
    const answer = reply("no", { ...headers, "Content-Security-Policy": "default-src *", ETag: '"a"' }, 401);
    const response = await proxy.alice.fetch(proxy.site.serve("/open/401", answer));
    expect([response.status, await response.text()]).toEqual([401, "no"]);
    for (const name of Object.keys(headers)) expect(response.headers.get(name)).toBeNull();
    expect(Object.fromEntries(response.headers)).toMatchObject({
      "content-security-policy": "sandbox",
      "x-content-type-options": "nosniff",
      "cache-control": "no-store",
      "access-control-expose-headers": expect.stringContaining("etag"),
    });
  });

  test.each([204, 304])("may be a %i without a body", async (status) => {
    const url = proxy.site.serve(`/open/${status}`, reply(undefined, { "Content-Encoding": "gzip" }, status));
    expect(outcome(await proxy.alice.fetch(url))).toBe(String(status));
  });

  test("to HEAD may describe a compressed file of any size", async () => {
    const headers = { "Content-Length": "999999999", "Content-Encoding": "gzip", ETag: '"big"' };
    const response = await proxy.alice.fetch(proxy.site.serve("/open/big", reply("", headers)), {
      method: "HEAD",
    });
    expect([response.status, response.headers.get("ETag")]).toEqual([200, '"big"']);
  });

  test("and the log hold neither a rule's secret nor the query when a fetch fails", async () => {
    const broken = proxy.site.serve("/api/broken", (_request, response) => response.destroy());
    const astray = proxy.site.serve("/api/astray", redirect(`/closed/${SECRET}?key=${SECRET}`));
    const responses = await Promise.all(
      [broken, astray].map((url) => proxy.alice.fetch(`${url}?q=my-secret`)),
    );
    expect(responses.map(outcome)).toEqual(["502 target_failed", "403 fetch_not_allowed"]);
    const bodies = await Promise.all(responses.map((response) => response.text()));
    expect(JSON.stringify([bodies, proxy.gateway.logs])).not.toContain("-secret");
  });
});

describe("a redirect", () => {
  const credentials = { Authorization: "Bearer t", "X-Api-Key": "k" };

  test("within an origin keeps the credentials", async () => {
    await proxy.alice.fetch(proxy.site.serve("/api/old", redirect("new?a=1")), { headers: credentials });
    const headers = { authorization: "Bearer t", "x-api-key": "k", "x-key": SECRET };
    expect(proxy.site.requests[1]).toMatchObject({ url: "/api/new?a=1", headers });
  });

  test("to another origin leaves them behind, also on the way back", async () => {
    const away = proxy.other.serve("/api/away", redirect(`${proxy.site.url}/api/back`));
    const response = await proxy.alice.fetch(proxy.site.serve("/api/go", redirect(away)), {
      headers: credentials,
    });
    expect(await response.text()).toBe("hello");
    for (const { headers } of [proxy.other.requests[0], proxy.site.requests[1]]) {
      for (const name of ["authorization", "x-api-key", "x-key"]) expect(headers).not.toHaveProperty(name);
      expect(headers["user-agent"]).toBe("Mine");
    }
  });

  test("is judged by the rules anew", async () => {
    const url = proxy.site.serve("/open/out", redirect(`${proxy.other.url}/closed`));
    expect(outcome(await proxy.alice.fetch(url))).toBe("403 fetch_not_allowed");
    expect(proxy.other.requests).toEqual([]);
  });

  test.each([
    [300, "POST", "data"],
    [302, "GET", ""],
    [303, "GET", ""],
    [307, "POST", "data"],
    [308, "POST", "data"],
  ])("%i turns a POST into a %s", async (status, method, body) => {
    await proxy.alice.fetch(proxy.site.serve("/open/post", redirect("done", status)), {
      method: "POST",
      body: "data",
    });
    expect(proxy.site.requests[1]).toMatchObject({ method, body: Buffer.from(body) });
  });

  test("written in raw UTF-8 is followed", async () => {
    await proxy.alice.fetch(proxy.site.serve("/open/raw", redirect(Buffer.from("café").toString("latin1"))));
    expect(proxy.site.requests[1].url).toBe("/open/caf%C3%A9");
  });

  test("to another scheme is a 502", async () => {
    const url = proxy.site.serve("/open/data", redirect("data:,a"));
    expect(outcome(await proxy.alice.fetch(url))).toBe("502 redirect_invalid");
  });
});
