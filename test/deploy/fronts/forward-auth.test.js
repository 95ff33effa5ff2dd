import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { startMockServer } from "../../support/mock-server.js";
import { FORWARD_AUTH_SERVERS, HAS_TRAEFIK, startWebServer } from "../../support/web-server.js";
import { BEHIND_PROXY, logInThrough, NAVIGATION } from "./visitor.js";

const USERS = { ada: ["editors", "hr"], rita: [], 李雷: ["编辑"] };

if (!HAS_TRAEFIK) {
  console.warn("Traefik is not tested: put it or micromamba on PATH, and run `npm test`.");
  it.skip("a site guarded by traefik, which is not installed");
}

describe.each(FORWARD_AUTH_SERVERS)("a site guarded by %s", (program) => {
  // Traefik merges a path's slashes, and its file passes no cookie to the site and no renewal back.
  const isTraefik = program === "traefik";
  let gateway;
  let site;
  let front;
  let ada;
  let rita;

  const startFront = (options) =>
    startWebServer(program, "forward-auth", { gateway: gateway.url, site: site.url, ...options });

  beforeAll(async () => {
    gateway = await startGateway({ config: BEHIND_PROXY, users: USERS });
    site = await startMockServer((_, response) => {
      response.writeHead(200, { "Set-Cookie": "site=1", ETag: '"v1"', "Content-Type": "text/html" });
      response.end("inside");
    });
    front = await startFront();
    ada = await logInThrough(front, "ada");
    rita = await logInThrough(front, "rita");
  });
  afterAll(() => Promise.all([front?.stop(), gateway?.stop(), site?.stop()]));

  async function seenBySite(client, headers, path = "/") {
    expect(await (await client.request(path, { headers })).text()).toBe("inside");
    return site.requests.at(-1);
  }

  async function refusal(client, path, init) {
    const before = site.requests.length;
    const response = await client.request(path, init);
    expect(site.requests).toHaveLength(before);
    return response;
  }

  it("learns the user's name and roles, in any script", async () => {
    const { headers } = await seenBySite(await logInThrough(front, "李雷"));
    expect(decodeURIComponent(headers["remote-user"])).toBe("李雷");
    expect(decodeURIComponent(headers["remote-groups"])).toBe("编辑");
  });

  it("gets the address as it was sent, and the gateway ignores its query", async () => {
    const path = `${isTraefik ? "/a/b" : "/a//b"}/%24%3A%2Fc?role=none&redirect=true`;
    expect((await seenBySite(rita, {}, path)).url).toBe(path);
  });

  it("never gets a name or roles that the client supplied", async () => {
    const claims = { "Remote-User": "ada", remote_user: "ada", "Remote-Groups": "hr", REMOTE_GROUPS: "hr" };
    const { headers } = await seenBySite(rita, { ...claims, "Remote.User": "ada" });
    const identity = Object.entries(headers).filter(([name, value]) => name.startsWith("remote") && value);
    expect(identity).toEqual([["remote-user", "rita"]]);
    expect((await refusal(front, "/", { headers: claims })).status).toBe(401);
  });

  it.each([
    ["SESSION; DEVICE", []],
    ["SESSION; a=1; DEVICE", ["a=1"]],
    ["a=1; DEVICE; SESSION; my-tiddlygate=2", ["a=1", "my-tiddlygate=2"]],
    ["a=1; SESSION", ["a=1"]],
    ["tiddlygate=old; tiddlygate-device=old; SESSION; DEVICE", []],
  ])("gets none of the gateway's cookies out of %s", async (pattern, own) => {
    const Cookie = pattern.replace("SESSION", ada.cookies[0]).replace("DEVICE", ada.cookies[1]);
    const { cookie = "" } = (await seenBySite(ada, { Cookie })).headers;
    expect(cookie.split(/; */).filter(Boolean)).toEqual(isTraefik ? [] : own);
  });

  it("keeps its ETag strong", async () => {
    const { headers } = await ada.request("/", { headers: { "Accept-Encoding": "gzip" } });
    expect(headers.get("ETag")).toBe('"v1"');
  });

  it("sends no form post to login", async () => {
    const headers = { ...NAVIGATION, "X-Forwarded-Method": "GET" };
    expect((await refusal(front, "/", { method: "POST", headers, body: "a=1" })).status).toBe(401);
  });

  it.each([
    ["//other.example/x", isTraefik ? "/other.example/x" : "/"],
    ["/a//b?c=//d", isTraefik ? "/a/b?c=//d" : "/a//b?c=//d"],
    [`/?q=${"%20".repeat(2000)}`, `/?q=${"%20".repeat(2000)}`],
    [`/?q=${"%20".repeat(9000)}`, "/"],
  ])("returns from login to this site only (%#)", async (path, next) => {
    const headers = { ...NAVIGATION, "X-Forwarded-Host": "other.example", "X-Forwarded-Uri": "/other" };
    const response = await refusal(front, path, { headers });
    expect(response.headers.get("Location")).toBe(
      `${front.origin}/_gate/login?next=${encodeURIComponent(next)}`,
    );
  });

  it.each(["/_gate/../x", "/_gate/%2e%2e/x", "/x/../_gate/login", "/_gate"])(
    "is not reached by a visitor through %s",
    async (path) => expect(await (await refusal(front, path)).text()).not.toBe("inside"),
  );

  it("can demand a role, which the page's query cannot change", async () => {
    const strict = await startFront({ role: "hr" });
    onTestFinished(strict.stop);
    const as = ({ cookies }) => ({ headers: { Cookie: cookies.join("; ") } });
    expect((await strict.request("/?role=none", as(ada))).status).toBe(200);
    expect((await refusal(strict, "/?role=", as(rita))).status).toBe(403);
  });

  it("is closed after logout", async () => {
    const leaver = await logInThrough(front, "rita");
    await leaver.request("/_gate/logout", { method: "POST", headers: { Origin: front.origin } });
    expect((await refusal(leaver, "/")).status).toBe(401);
  });

  it("is closed while the gateway is down", async () => {
    const gone = await startMockServer((_, response) => response.destroy());
    const orphan = await startFront({ gateway: gone.url });
    onTestFinished(() => Promise.all([orphan.stop(), gone.stop()]));
    expect((await refusal(orphan, "/")).status).toBeGreaterThanOrEqual(500);
  });

  it("keeps its own cookie, and a renewed session only on a private reply", async () => {
    const plain = await ada.request("/");
    expect([plain.headers.getSetCookie(), plain.headers.get("Cache-Control")]).toEqual([["site=1"], null]);
    gateway.advanceClock(2 * 60 * 60 * 1000);
    const { headers } = await ada.request("/");
    const cookies = headers.getSetCookie().map((line) => line.split(";")[0]);
    const expected = isTraefik ? [["site=1"], null] : [[ada.cookies[0], "site=1"], "private"];
    expect([cookies.sort(), headers.get("Cache-Control")]).toEqual(expected);
  });
});
