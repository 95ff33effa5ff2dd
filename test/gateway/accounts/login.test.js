import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { PASSWORD, startGateway } from "../../support/gateway.js";
import { startTiddlyWiki } from "../../support/tiddlywiki.js";
import { cookiesOf, HOUR, notesConfig, postForm, postLogin, whoIs } from "./support.js";

let wiki;
let gateway;

beforeAll(async () => {
  wiki = await startTiddlyWiki();
  gateway = await startGateway({ config: notesConfig(wiki.url), users: { alice: [], Zoë: [] } });
});
beforeEach(() => gateway.advanceClock(HOUR));
afterAll(() => Promise.all([gateway?.stop(), wiki?.stop()]));

describe("the form", () => {
  test("is marked up for password managers, runs no script, and cannot be framed or stored", async () => {
    const response = await gateway.request("/_gate/login");
    const page = await response.text();
    expect(page).toMatch(/<input[^>]* name="username"[^>]* autocomplete="username"/);
    expect(page).toMatch(/<input[^>]* type="password"[^>]* autocomplete="current-password"/);
    expect(page).not.toContain("<script");
    expect(response.headers.get("Content-Security-Policy")).toMatch(
      /default-src 'none'.*frame-ancestors 'none'/,
    );
    expect(response.headers.get("Cache-Control")).toBe("no-store");
    expect(response.headers.getSetCookie()).toEqual([]);
  });

  test("sends people on with cookies that script cannot read", async () => {
    const response = await postLogin(gateway, { next: "/notes/?a=1#Some%20Note" });
    expect([response.status, response.headers.get("Location")]).toEqual([303, "/notes/?a=1#Some%20Note"]);
    expect(response.headers.getSetCookie()).toEqual([
      expect.stringMatching(/^tiddlygate=[\w-]{43}; Max-Age=\d+; Path=\/; HttpOnly; SameSite=Lax$/),
      expect.stringMatching(/^tiddlygate-device=[\w-]{43}; Max-Age=\d+; Path=\/; HttpOnly; SameSite=Lax$/),
    ]);
    expect(await whoIs(gateway, cookiesOf(response))).toBe("alice");
  });

  test("takes a name however it is typed", async () => {
    const response = await postLogin(gateway, { username: " ZOE\u0308 " });
    expect(await whoIs(gateway, cookiesOf(response))).toBe("Zoë");
  });

  test("answers an unknown name and a wrong password alike", async () => {
    const replies = [];
    for (const username of ["alice", "nobby"]) {
      const response = await postLogin(gateway, { username, password: "not the password", next: "/notes/" });
      const { date: _, "x-request-id": __, ...headers } = Object.fromEntries(response.headers);
      replies.push({ status: response.status, headers, page: (await response.text()).replace(username, "") });
    }
    expect(replies[0]).toEqual(replies[1]);
    const [{ status, headers, page }] = replies;
    expect([status, headers["x-gate-error"]]).toEqual([401, "wrong_credentials"]);
    expect(headers).not.toHaveProperty("www-authenticate");
    expect(headers).not.toHaveProperty("set-cookie");
    expect(page).toContain('name="next" value="/notes/"');
    expect(page + JSON.stringify(gateway.logs)).not.toMatch(/not the password|nobby/);
  });

  test("shows a typed name again as text", async () => {
    const page = await (await postLogin(gateway, { username: '"><b>\0' })).text();
    expect(page).toContain('value="&quot;&gt;&lt;b&gt;');
  });

  test("lets someone who has logged in meanwhile go on", async () => {
    const alice = await gateway.login("alice");
    expect((await alice.request("/_gate/login?next=/notes/")).headers.get("Location")).toBe("/notes/");
  });

  test.each([
    [400, "malformed_form", "application/json", "{}"],
    [400, "malformed_form", "multipart/form-data; boundary=x", "broken"],
    [401, "wrong_credentials", "application/x-www-form-urlencoded", "username=%ff%"],
    [413, "form_too_large", "application/x-www-form-urlencoded", "x".repeat(65 * 1024)],
  ])("answers a bad body with %i %s", async (status, code, type, body) => {
    const init = { method: "POST", headers: { "Content-Type": type }, body };
    const response = await gateway.request("/_gate/login", init);
    expect([response.status, response.headers.get("X-Gate-Error")]).toEqual([status, code]);
  });
});

test.each([
  "//other.test",
  "/\\other.test",
  "/\t/other.test",
  "/.//other.test",
  "/a/..//other.test",
  "https://other.test/",
  "javascript:alert(1)",
  "blob:ORIGIN/x",
  "ORIGIN//other.test",
  "http://[",
])("neither login nor logout leads to %j", async (pattern) => {
  const next = pattern.replace("ORIGIN", gateway.url);
  expect((await postLogin(gateway, { next })).headers.get("Location")).toBe("/");
  expect((await postForm(gateway, "/_gate/logout", { next })).headers.get("Location")).toBe("/");
});

test.each([
  { Origin: "http://other.test" },
  { Origin: "null" },
  { Origin: "http://127.0.0.1:1" },
  { "Sec-Fetch-Site": "cross-site" },
  { "Sec-Fetch-Site": "same-site" },
  { Origin: "http://other.test", "Sec-Fetch-Site": "same-origin" },
  { Origin: "http://other.test", "X-Forwarded-Host": "other.test" },
])("a form sent with %j changes nothing", async (headers) => {
  const alice = await gateway.login("alice");
  const fields = { username: "Zoë", user: "Zoë", password: PASSWORD };
  for (const path of ["/_gate/login", "/_gate/logout", "/_gate/setup", "/notes/logout"]) {
    const response = await postForm(alice, path, fields, { ...headers, "X-Requested-With": "TiddlyWiki" });
    expect([response.status, response.headers.get("X-Gate-Error")]).toEqual([403, "cross_site_request"]);
  }
  expect(await whoIs(gateway, alice.cookie)).toBe("alice");
});

test.each(["/_gate/logout", "/notes/logout"])(
  "%s has the browser drop its copy of the wiki",
  async (path) => {
    const response = await postForm(
      await gateway.login("alice"),
      path,
      {},
      { "X-Requested-With": "TiddlyWiki" },
    );
    expect(response.headers.get("Clear-Site-Data")).toBe('"cache"');
  },
);

describe("without a session", () => {
  test.each([{ "Sec-Fetch-Mode": "navigate" }, { Accept: "text/html,*/*;q=0.8" }])(
    "a navigation with %j goes to the form",
    async (headers) => {
      const response = await gateway.request("/notes/?a=1", { headers });
      expect(response.headers.get("Location")).toBe("/_gate/login?next=%2Fnotes%2F%3Fa%3D1");
    },
  );

  test.each([
    ["GET", "/notes/recipes/default/tiddlers.json", { Accept: "application/json" }],
    ["GET", "/notes/", { Accept: "text/html", "Sec-Fetch-Mode": "cors" }],
    ["PUT", "/notes/recipes/default/tiddlers/A", { "X-Requested-With": "TiddlyWiki", Accept: "text/html" }],
    ["DELETE", "/notes/bags/default/tiddlers/A", { "X-Requested-With": "TiddlyWiki" }],
  ])("%s %s by script is a bare 401", async (method, path, headers) => {
    const lapsed = { ...headers, Cookie: `tiddlygate=${"a".repeat(43)}` };
    for (const sent of [headers, lapsed]) {
      const response = await gateway.request(path, { method, headers: sent });
      expect(response.status).toBe(401);
      for (const name of ["Location", "WWW-Authenticate", "Set-Cookie"]) {
        expect(response.headers.get(name)).toBeNull();
      }
    }
  });
});

describe("the wiki's own buttons", () => {
  const LOGIN = "/notes/challenge/tiddlywebplugins.tiddlyspace.cookie_form";
  const SCRIPT = { "X-Requested-With": "TiddlyWiki" };

  test("log in and out", async () => {
    const response = await postForm(gateway, LOGIN, { user: "alice", password: PASSWORD }, SCRIPT);
    expect(response.status).toBe(204);
    const headers = { ...SCRIPT, Cookie: cookiesOf(response) };
    const status = await (await gateway.request("/notes/status", { headers })).json();
    expect(status).toMatchObject({ username: "alice", logout_is_available: true });
    expect((await postForm(gateway, "/notes/logout", {}, headers)).status).toBe(204);
    expect(await whoIs(gateway, headers.Cookie)).toBeUndefined();
  });

  test("report a wrong password as a problem", async () => {
    const response = await postForm(gateway, LOGIN, { user: "alice", password: "wrong" }, SCRIPT);
    expect([response.status, (await response.json()).code]).toEqual([401, "wrong_credentials"]);
  });

  test.each([LOGIN, "/notes/logout"])("%s needs the header that no form can send", async (path) => {
    expect((await postForm(gateway, path, { user: "alice", password: PASSWORD })).status).toBe(403);
  });
});
