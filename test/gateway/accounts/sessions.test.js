import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { PASSWORD, startGateway } from "../../support/gateway.js";
import { startMockServer } from "../../support/mock-server.js";
import { startTiddlyWiki } from "../../support/tiddlywiki.js";
import { cookiesOf, DAY, HOUR, notesConfig, postForm, postLogin, whoIs } from "./support.js";

let wiki;

beforeAll(async () => {
  wiki = await startTiddlyWiki();
});
afterAll(() => wiki?.stop());

async function withAlice(upstream = wiki) {
  const gateway = await startGateway({ config: notesConfig(upstream.url), users: { alice: [] } });
  onTestFinished(() => gateway.stop());
  return { gateway, alice: await gateway.login("alice") };
}

const rowsOf = (gateway, table) => gateway.database.query({ text: `SELECT * FROM ${table}`, values: [] });

test("a session survives a restart, and one that was logged out stays dead", async () => {
  const { gateway, alice } = await withAlice();
  const elsewhere = await gateway.login("alice");
  const response = await postForm(alice, "/_gate/logout", {});
  expect(response.headers.getSetCookie()).toEqual([expect.stringMatching(/^tiddlygate=; Max-Age=0/)]);
  await gateway.restart();
  expect((await alice.request("/notes/status")).status).toBe(401);
  expect(await whoIs(gateway, elsewhere.cookie)).toBe("alice");
});

test.each([
  ["a password change", (users) => users.setPassword("alice", "another password")],
  ["removal", (users) => users.remove("alice")],
])("%s ends the session and the old password", async (_, change) => {
  const { gateway, alice } = await withAlice();
  await change(gateway.accounts.users);
  expect((await alice.request("/notes/status")).status).toBe(401);
  expect((await postLogin(gateway)).status).toBe(401);
});

test("a login replaces the session that the browser held, and a failed one does not", async () => {
  const { gateway, alice } = await withAlice();
  await postLogin(alice, { password: "wrong" });
  expect(await whoIs(gateway, alice.cookie)).toBe("alice");
  gateway.advanceClock(2 * HOUR);
  const response = await postLogin(alice);
  expect(response.headers.getSetCookie()).toHaveLength(2);
  expect(await whoIs(gateway, cookiesOf(response))).toBe("alice");
  expect(await whoIs(gateway, alice.cookie)).toBeUndefined();
});

test("a session and its cookie slide while they are used, with few writes, and then lapse", async () => {
  const { gateway, alice } = await withAlice();
  const [sessionCookie] = alice.cookie.split("; ");
  for (let round = 0; round < 3; round++) {
    gateway.advanceClock(20 * DAY);
    expect(cookiesOf(await alice.request("/notes/status"))).toBe(sessionCookie);
    const before = await rowsOf(gateway, "sessions");
    expect(cookiesOf(await alice.request("/notes/status"))).toBe("");
    expect(await rowsOf(gateway, "sessions")).toEqual(before);
  }
  gateway.advanceClock(31 * DAY);
  expect((await alice.request("/notes/status")).status).toBe(401);
});

test("a save that met an expired session goes through after a new login", async () => {
  const { gateway, alice } = await withAlice();
  const save = (client) =>
    client.request("/notes/recipes/default/tiddlers/Late", {
      method: "PUT",
      headers: { "X-Requested-With": "TiddlyWiki", "Content-Type": "application/json" },
      body: JSON.stringify({ title: "Late", text: "kept" }),
    });
  gateway.advanceClock(31 * DAY);
  expect((await save(alice)).status).toBe(401);
  expect((await save(await gateway.login("alice"))).status).toBe(204);
  expect((await wiki.get("Late")).text).toBe("kept");
});

test("the upstream sees no cookie of ours, and the browser no challenge of the upstream's", async () => {
  const upstream = await startMockServer((_, response) => {
    response.writeHead(401, { "WWW-Authenticate": 'Basic realm="wiki"' }).end();
  });
  onTestFinished(() => upstream.stop());
  const { alice } = await withAlice(upstream);
  for (const path of ["/notes/", "/notes/recipes/default/tiddlers.json"]) {
    const response = await alice.request(path);
    expect([response.status, response.headers.get("WWW-Authenticate")]).toEqual([502, null]);
  }
  expect(upstream.requests).not.toEqual([]);
  for (const { headers } of upstream.requests) expect(headers).not.toHaveProperty("cookie");
});

test("the database holds no secret that a browser sends", async () => {
  const { gateway, alice } = await withAlice();
  await postLogin(gateway, { username: PASSWORD });
  const tables = ["users", "sessions", "familiar_sources", "login_attempts"];
  const stored = JSON.stringify(await Promise.all(tables.map((table) => rowsOf(gateway, table))));
  const secrets = alice.cookie.split("; ").map((cookie) => cookie.split("=")[1]);
  for (const secret of [PASSWORD, ...secrets]) expect(stored).not.toContain(secret);
  const [{ id }] = await rowsOf(gateway, "sessions");
  expect(await whoIs(gateway, `tiddlygate=${id}`)).toBeUndefined();
});
