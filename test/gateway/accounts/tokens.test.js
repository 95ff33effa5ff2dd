import { afterAll, beforeAll, expect, test } from "vitest";
import { sql } from "../../../gateway/storage/database.ts";
import { fetchPath, reply, rule, SCRIPT } from "../../support/fetch-proxy.js";
import { startMockServer } from "../../support/mock-server.js";
import { outcome, startTeam, USERS } from "../../support/team.js";

const HOUR = 60 * 60 * 1000;
const tiddler = (title, wiki = "team") => `/${wiki}/recipes/default/tiddlers/${encodeURIComponent(title)}`;

let site;
let team;
let gateway;
let target;
beforeAll(async () => {
  site = await startMockServer(reply("hello", { "Content-Type": "text/plain", "Cache-Control": "no-store" }));
  const more = `[wikis.other]\nbags = ["main"]
    ${rule(`${site.url}/open`, 'users = ["(anon)"]')}
    ${rule(site.url)}`;
  team = await startTeam({ settings: { more }, users: { ...USERS, lee: ["hr"] } });
  gateway = team.gateway;
  target = fetchPath(site.url);
});
afterAll(() => Promise.all([team?.stop(), site?.stop()]));

const create = (user, scopes, more) => gateway.accounts.tokens.create(user, { scopes, ...more });
const send = ({ secret }, path, init = {}) =>
  gateway.request(path, { ...init, headers: { "X-Gate-Token": secret, ...init.headers } });
const ask = async (...request) => outcome(await send(...request));
const PUT = { method: "PUT", body: '{"text":"by script"}' };

test("a fetch token fetches, opens nothing else, and is refused once revoked", async () => {
  const token = await create("ada", ["fetch"]);
  expect(await (await send(token, target)).text()).toBe("hello");
  for (const path of ["/", "/team/", "/team/status", tiddler("Welcome"), "/team/files/a", "/_gate/login"]) {
    expect(await ask(token, path), path).toBe("403 token_scope");
  }
  expect(await ask(token, tiddler("New"), PUT)).toBe("403 token_scope");
  await gateway.accounts.tokens.revoke(token.id);
  expect(await ask(token, target)).toBe("401 token_invalid");
});

test("a page with no origin is let in by its token alone, and can read each refusal", async () => {
  const headers = { Origin: "null" };
  const replies = [
    await send(await create("rita", ["fetch"]), target, { headers }),
    await gateway.request(target, { headers }),
    await send({ secret: "wrong" }, target, { headers }),
    await send(await create("rita", ["write"]), target, { headers }),
  ];
  expect(replies.map(outcome)).toEqual(["200", "401 login_required", "401 token_invalid", "403 token_scope"]);
  for (const response of replies) {
    expect(response.headers.get("Access-Control-Allow-Origin")).toBe("*");
    expect(response.headers.has("Access-Control-Allow-Credentials")).toBe(false);
  }
});

test("on a fetch, Authorization goes to the target and the token does not", async () => {
  const token = await create("rita", ["fetch"]);
  await send(token, target, { headers: { Authorization: "Bearer theirs" } });
  expect(site.requests.at(-1).headers.authorization).toBe("Bearer theirs");
  expect(JSON.stringify(site.requests)).not.toContain(token.secret);
  const asBearer = await gateway.request(target, { headers: { Authorization: `Bearer ${token.secret}` } });
  expect(outcome(asBearer)).toBe("401 login_required");
});

test.each(["", "wrong", `tgate_${"a".repeat(43)}`])("the token %j falls back to nothing", async (secret) => {
  const { cookie } = await gateway.login("ada");
  const headers = { ...SCRIPT, Cookie: cookie };
  expect(await ask({ secret }, target, { headers })).toBe("401 token_invalid");
  expect(await ask({ secret }, fetchPath(`${site.url}/open`))).toBe("401 token_invalid");
  const asBearer = { Cookie: cookie, Accept: "text/html", Authorization: `Bearer ${secret}` };
  expect(outcome(await gateway.request("/team/", { headers: asBearer }))).toBe("401 token_invalid");
});

test("a read token reads, and a write token also saves under its owner's name", async () => {
  const reader = await create("eddie", ["read"]);
  expect(await ask(reader, tiddler("Welcome"))).toBe("200");
  expect(await ask(reader, tiddler("Log"), PUT)).toBe("403 token_scope");
  expect(await ask(reader, tiddler("Welcome"), { method: "DELETE" })).toBe("403 token_scope");

  const writer = await create("eddie", ["write"]);
  const headers = { Authorization: `bearer ${writer.secret}` };
  expect(outcome(await gateway.request(tiddler("Log"), { ...PUT, headers }))).toBe("204");
  expect(await (await send(writer, tiddler("Log"))).json()).toMatchObject({ text: "by script" });
  expect(await (await send(writer, "/team/status")).json()).toMatchObject({ username: "eddie" });
  expect(await ask(writer, tiddler("HR/new"), PUT)).toBe("403 write_denied");
});

test("a token for one wiki neither opens nor lists another", async () => {
  const token = await create("eddie", ["read"], { wiki: "other" });
  expect(await ask(token, tiddler("Welcome", "other"))).toBe("200");
  expect(await ask(token, tiddler("Welcome"))).toBe("403 token_scope");
  expect((await send(token, "/")).headers.get("Location")).toBe("/other/");
});

test("a token loses what its owner loses, and ends with the owner", async () => {
  const token = await create("lee", ["read"]);
  expect(await ask(token, tiddler("HR/zebra pay"))).toBe("200");
  await gateway.accounts.users.setRoles("lee", []);
  expect((await send(token, tiddler("HR/zebra pay"))).status).toBe(404);
  await gateway.accounts.users.remove("lee");
  expect(await ask(token, tiddler("Welcome"))).toBe("401 token_invalid");
});

test("only a hash is stored, use is noted hourly, and a token expires", async () => {
  const token = await create("rita", ["fetch"], { expiresAt: Date.now() + 2 * HOUR });
  const rows = await gateway.database.query(sql`SELECT * FROM tokens`);
  expect(JSON.stringify(rows)).not.toContain(token.secret.slice(-20));

  async function useAfter(ms) {
    gateway.advanceClock(ms);
    expect(await ask(token, target)).toBe("200");
    return (await gateway.accounts.tokens.find(token.secret)).lastUsedAt;
  }
  const first = await useAfter(0);
  expect(await useAfter(HOUR / 2)).toBe(first);
  expect(await useAfter(HOUR)).toBeGreaterThan(first + HOUR);
  gateway.advanceClock(HOUR);
  expect(await ask(token, target)).toBe("401 token_expired");
});
