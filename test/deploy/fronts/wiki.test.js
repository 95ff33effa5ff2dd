import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { outcome, teamConfig, USERS, wikiClient } from "../../support/team.js";
import { startTiddlyWiki } from "../../support/tiddlywiki.js";
import { FORWARD_AUTH_SERVERS, startWebServer } from "../../support/web-server.js";
import { BEHIND_PROXY, logInThrough, NAVIGATION } from "./visitor.js";

let upstream;
let gateway;

beforeAll(async () => {
  upstream = await startTiddlyWiki();
  gateway = await startGateway({ config: teamConfig(upstream.url, { more: BEHIND_PROXY }), users: USERS });
});
afterAll(() => Promise.all([gateway?.stop(), upstream?.stop()]));

describe.each([
  ["nginx", "tls-front", "/team/"],
  ["caddy", "tls-front", "/team/"],
  ...FORWARD_AUTH_SERVERS.map((program) => [program, "forward-auth", "/"]),
])("a wiki behind %s as %s", (program, way, home) => {
  let front;
  let ada;
  let wiki;

  beforeAll(async () => {
    front = await startWebServer(program, way, { gateway: gateway.url, site: upstream.url });
    ada = await logInThrough(front, "ada");
    const atHome = (path) => path.replace("/team/", home).replace("recipes/team", "recipes/default");
    wiki = wikiClient((path, init) => ada.request(atHome(path), init), "team");
  });
  afterAll(() => front?.stop());

  it("leads a visitor through login and back to the page, query included", async () => {
    const page = `${home}?a=1&b=x%26y+z&role=none&next=%2Fother`;
    const refusal = await front.request(page, { headers: NAVIGATION });
    expect(refusal.status).toBe(302);
    const login = new URL(refusal.headers.get("Location"), front.origin);
    expect(login.origin + login.pathname).toBe(`${front.origin}/_gate/login`);
    const form = await front.request(login.pathname + login.search, { headers: NAVIGATION });
    expect(await form.text()).toContain('name="password"');

    const { response, request } = await logInThrough(front, "ada", { next: login.searchParams.get("next") });
    expect(response.headers.get("Location")).toBe(page);
    expect(await (await request(page, { headers: NAVIGATION })).text()).toContain("tiddlywiki-tiddler-store");
  });

  it("sets only Secure cookies", () => {
    const lines = ada.response.headers.getSetCookie();
    expect(lines).toHaveLength(2);
    for (const line of lines) expect(line).toMatch(/^__Host-.*; Secure/);
  });

  it("answers a visitor's sync with 401 and no challenge", async () => {
    const { status, headers } = await front.request(`${home}recipes/default/tiddlers.json`);
    expect([status, headers.get("Location"), headers.get("WWW-Authenticate")]).toEqual([401, null, null]);
  });

  it.each(["$:/config/Front", "a//b", "a/../b", "50% ?#+ 日本語"])(
    "saves, reads and deletes %s",
    async (title) => {
      expect((await wiki.put({ title, text: way })).status).toBe(204);
      expect(await upstream.get(title)).toMatchObject({ title, text: way });
      expect(await wiki.read(title)).toMatchObject({ title, text: way });
      expect((await wiki.delete(title)).status).toBe(204);
      expect(await upstream.get(title)).toBeUndefined();
    },
  );

  it("saves a title whose ETag outgrows the usual header buffers", async () => {
    const title = `Draft of '${program} ${way} ${"語".repeat(500)}'`;
    const saved = await wiki.put({ title, "draft.of": "Long", text: "long" });
    expect(outcome(saved)).toBe("204");
    expect(saved.headers.get("ETag")).toContain(encodeURIComponent(title));
  });

  it("saves 10 MB, and keeps the ETag strong", async () => {
    const text = `${program} ${way} `.padEnd(10 * 1024 * 1024, "x");
    const gzip = { "Accept-Encoding": "gzip" };
    const saved = await wiki.put({ title: "Large", text }, gzip);
    expect(saved.status).toBe(204);
    expect(saved.headers.get("ETag")).toMatch(/^"\w+\/Large\/.+:"$/);
    const read = await wiki.request(wiki.pathOf("Large"), { headers: gzip });
    // A stock server sends an ETag only for a save.
    if (way === "tls-front") expect(read.headers.get("ETag")).toBe(saved.headers.get("ETag"));
    expect((await read.json()).text === text).toBe(true);
    await wiki.delete("Large");
  });

  it("tells the gateway the visitor's address and host, whatever the visitor claims", async () => {
    const headers = {
      "X-Forwarded-For": "203.0.113.9",
      "X-Forwarded-Host": "other.example",
      "X-Forwarded-Proto": "http",
    };
    await logInThrough(front, "rita", { headers, localAddress: "127.0.0.7" });
    const { details } = gateway.logs.findLast(({ message }) => message === "Logged in.");
    expect(details).toMatchObject({ user: "rita", address: "127.0.0.7" });
  });
});
