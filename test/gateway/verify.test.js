import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startGateway } from "../support/gateway.js";
import { outcome } from "../support/team.js";

const VERIFY = "/_gate/verify";
const SITE = "https://wiki.example.com";
/** What Traefik adds to the browser's headers. Its Host is the gateway's own address. */
const TRAEFIK = {
  "X-Forwarded-Method": "GET",
  "X-Forwarded-Proto": "https",
  "X-Forwarded-Host": "wiki.example.com",
  "X-Forwarded-Port": "443",
  "X-Forwarded-Uri": "/notes/a%2Fb?x=1&y=%26",
  "X-Forwarded-For": "203.0.113.9",
};
const NAVIGATION = { ...TRAEFIK, Accept: "text/html", "Sec-Fetch-Mode": "navigate" };
const loginThen = (path) => `${SITE}/_gate/login?next=${encodeURIComponent(path)}`;

let gateway;
let ada;
let zoe;

beforeAll(async () => {
  gateway = await startGateway({
    config: '[server]\ntrusted_proxies = ["127.0.0.1"]',
    users: { ada: ["editors", "hr"], rita: [], "Zoë 李%": ["rédaction"] },
  });
  ada = await gateway.login("ada");
  zoe = await gateway.login("Zoë 李%");
});
afterAll(() => gateway?.stop());

const identity = ({ status, headers }) => [status, headers.get("Remote-User"), headers.get("Remote-Groups")];

describe("someone who is logged in", () => {
  it.each(["GET", "HEAD", "PUT"])("is named, with their roles, to a %s", async (method) => {
    const response = await ada.request(VERIFY, { method, headers: { "Remote-User": "rita" } });
    expect(identity(response)).toEqual([200, "ada", "editors,hr"]);
    expect(response.headers.get("Cache-Control")).toBe("no-store");
  });

  it("is named in ASCII, whatever the script", async () => {
    expect(identity(await zoe.request(VERIFY))).toEqual([200, "Zo%C3%AB%20%E6%9D%8E%25", "r%C3%A9daction"]);
  });

  it("has an empty list of roles rather than none, and is refused after logout", async () => {
    const rita = await gateway.login("rita");
    expect(identity(await rita.request(VERIFY))).toEqual([200, "rita", ""]);
    await rita.request("/_gate/logout", { method: "POST" });
    expect(outcome(await rita.request(VERIFY))).toBe("401 login_required");
  });

  it("passes behind HTTPS by the __Host- cookie alone", async () => {
    const secure = { ...TRAEFIK, Cookie: `__Host-${ada.cookie}`, Authorization: "Bearer for-the-site" };
    expect(identity(await gateway.request(VERIFY, { headers: secure }))).toEqual([200, "ada", "editors,hr"]);
    expect(outcome(await ada.request(VERIFY, { headers: TRAEFIK }))).toBe("401 login_required");
  });
});

describe("a demand for a role", () => {
  it.each(["role=hr", "role=hr&role=editors"])("is met: %s", async (query) => {
    expect(outcome(await ada.request(`${VERIFY}?${query}`))).toBe("200");
  });

  it.each(["role=admin", "role=HR", "role=edit", "role=", "role=admin&role=hr", "role=hr&role=admin"])(
    "is not met: %s",
    async (query) => {
      const response = await ada.request(`${VERIFY}?${query}`);
      expect(outcome(response)).toBe("403 role_required");
      expect(identity(response)).toEqual([403, null, null]);
    },
  );

  it("is met however the accents are composed", async () => {
    expect(outcome(await zoe.request(`${VERIFY}?role=re%CC%81daction`))).toBe("200");
  });

  it("is explained on a page, not by a loop through login", async () => {
    const response = await ada.request(`${VERIFY}?redirect=true&role=%3Cb%3E`, {
      headers: { Accept: "text/html" },
    });
    expect(response.status).toBe(403);
    expect(await response.text()).toContain("needs the role &quot;&lt;b&gt;&quot;");
  });
});

describe("a visitor", () => {
  const ask = (query, headers) => gateway.request(VERIFY + query, { headers: { ...NAVIGATION, ...headers } });

  it.each([
    ["", 401],
    ["?role=hr", 401],
    ["?redirect=true", 302],
  ])("who opens a page is shown the way to login and back (%j, %i)", async (query, status) => {
    const response = await ask(query);
    expect(response.status).toBe(status);
    expect(response.headers.get("Location")).toBe(loginThen(TRAEFIK["X-Forwarded-Uri"]));
    expect(response.headers.get("Cache-Control")).toBe("no-store");
  });

  it("is led on by a 401 that reaches the browser", async () => {
    const { headers } = await ask("", { "X-Forwarded-Uri": undefined, "X-Original-URI": "/a?b" });
    expect(headers.get("Refresh")).toBe(`0; url=${loginThen("/a?b")}`);
  });

  it.each([
    { "Sec-Fetch-Mode": "cors" },
    { "Sec-Fetch-Mode": undefined, Accept: "*/*" },
    { "X-Requested-With": "TiddlyWiki" },
    { "X-Forwarded-Method": "POST" },
  ])("gets a plain 401 for anything else: %j", async (headers) => {
    const response = await ask("?redirect=true", headers);
    expect(outcome(response)).toBe("401 login_required");
    for (const name of ["Location", "Refresh", "WWW-Authenticate"])
      expect(response.headers.get(name)).toBeNull();
  });

  it.each(["//other.example/", "/\\other.example", "https://other.example/", "/.//other.example", undefined])(
    "is never sent on to another site: %s",
    async (uri) => {
      const response = await ask("?redirect=true", { "X-Forwarded-Uri": uri });
      expect(response.headers.get("Location")).toBe(loginThen("/"));
    },
  );
});

it.each(["fetch", "read", "write"])("a %s token does not pass", async (scope) => {
  const { secret } = await gateway.accounts.tokens.create("ada", { scopes: [scope] });
  expect(outcome(await ada.request(VERIFY, { headers: { "X-Gate-Token": secret } }))).toBe("403 token_scope");
  const bearer = { Authorization: `Bearer ${secret}` };
  expect(outcome(await gateway.request(VERIFY, { headers: bearer }))).toBe("401 login_required");
});
