import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { RUNTIME, startGateway } from "../support/gateway.js";
import { ACCEPTS_GZIP, textOf } from "../support/http.js";
import { startTeam, storeOf, TIDDLERS, teamConfig, USERS } from "../support/team.js";

const PAGE = "/team/";
const LIST = "/team/recipes/team/tiddlers.json";
const INDEX = "/team/recipes/team/index.json";
const PERSONAL = "/team/recipes/team/personal.js";

const notes = Array.from({ length: 300 }, (_, index) => ({
  title: `Note ${index}`,
  text: `text ${index}`,
  ...(index % 10 === 0 && { tags: "secret" }),
}));

let team;
beforeAll(async () => {
  team = await startTeam({ tiddlers: [...TIDDLERS, ...notes] });
});
afterAll(() => team.stop());

const etagOf = async (name, path) =>
  (await team.as(name).request(path, { method: "HEAD" })).headers.get("ETag");
const askAgain = (name, path, etag) => team.as(name).request(path, { headers: { "If-None-Match": etag } });

test.each([PAGE, LIST, INDEX])(
  "%s is sent again only once something that its user sees has changed",
  async (path) => {
    const etag = await etagOf("eddie", path);
    await team.as("eddie").put({ title: "$:/StoryList", list: path });
    await team.as("hana").put({ title: "HR/zebra pay", text: path });
    await team.as("hana").put({ title: `Hidden ${path}`, tags: "secret" });
    const unchanged = await askAgain("eddie", path, etag);
    expect([unchanged.status, unchanged.headers.get("Cache-Control")]).toEqual([304, "private, no-cache"]);
    expect((await askAgain("eddie", path, `"other", ${etag.replace(/"$/, '-gzip"')}`)).status).toBe(304);
    expect([
      (await askAgain("hana", path, etag)).status,
      (await askAgain(undefined, path, etag)).status,
    ]).toEqual([200, 401]);

    await team.as("hana").put({ title: "Welcome", text: path });
    expect((await askAgain("eddie", path, etag)).status).toBe(200);
  },
);

test("a page that one user's browser has kept is not good for another with the same rights", async () => {
  await team.gateway.accounts.users.setRoles("rita", ["editors"]);
  expect((await askAgain("rita", PAGE, await etagOf("eddie", PAGE))).status).toBe(200);
  await team.gateway.accounts.users.setRoles("rita", []);
});

test("personal tiddlers come in a script that no cache keeps and no other site can load", async () => {
  await team.as("eddie").put({ title: "Draft of 'Plan'", "draft.of": "Plan", text: "okapi </script>" });
  const script = await team.as("eddie").request(PERSONAL);
  expect(Object.fromEntries(script.headers)).toMatchObject({
    "cache-control": "no-store",
    "cross-origin-resource-policy": "same-origin",
  });
  expect(await script.text()).toContain("okapi");
  expect(await team.as("eddie").page()).not.toContain("okapi");
  expect(await (await team.as("hana").request(PERSONAL)).text()).not.toContain("okapi");
});

test("gzip goes only to a client that takes it", async () => {
  const encodingFor = async (offer) => {
    const response = await team.as("eddie").request(LIST, { headers: { "Accept-Encoding": offer } });
    expect(JSON.parse(await textOf(response)).length).toBeGreaterThan(200);
    return response.headers.get("Content-Encoding");
  };
  expect(await encodingFor("identity")).toBe(null);
  // On Workers the host compresses, by rules of its own.
  const offers = RUNTIME === "node" ? { "br, GZIP;q=0.5": "gzip", "gzip;q=0": null, br: null } : {};
  for (const [offer, encoding] of Object.entries(offers)) expect(await encodingFor(offer)).toBe(encoding);
});

test("after any saves, deletions and changes of role, warm caches answer as a fresh gateway does", async () => {
  const title = fc.nat(320).map((index) => `Note ${index}`);
  const step = fc.oneof(
    fc.record({ title, text: fc.string(), tags: fc.constantFrom("", "secret") }).map((put) => ({ put })),
    fc.record({ remove: title }),
    fc.record({ roles: fc.subarray(["hr", "editors"]) }),
    fc.record({ draft: title }),
  );
  const fresh = await startGateway({ config: teamConfig(team.upstream.url), beside: team.gateway });
  const freshEddie = await fresh.login("eddie");
  const repliesTo = (client, headers) =>
    Promise.all(
      [PAGE, LIST, `${LIST}?exclude=tags`, INDEX].map(async (path) =>
        textOf(await client.request(path, { headers })),
      ),
    );

  const agrees = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 6 }), async (steps) => {
    for (const { put, remove, roles, draft } of steps) {
      await repliesTo(team.as("eddie"), ACCEPTS_GZIP);
      if (put) await team.as("hana").put(put);
      if (remove) await team.as("hana").delete(remove);
      if (roles) await team.gateway.accounts.users.setRoles("eddie", roles);
      if (draft) await team.as("eddie").put({ title: draft, "draft.of": "Welcome" });
    }
    await fresh.restart();
    const [page, ...lists] = await repliesTo(team.as("eddie"), ACCEPTS_GZIP);
    const [freshPage, ...freshLists] = await repliesTo(freshEddie);
    expect(storeOf(page)).toEqual(storeOf(freshPage));
    expect(lists.map((list) => JSON.parse(list))).toEqual(freshLists.map((list) => JSON.parse(list)));
  });
  try {
    await fc.assert(agrees, { seed: 8, numRuns: 5, endOnFailure: true });
  } finally {
    await fresh.stop();
    await team.gateway.accounts.users.setRoles("eddie", USERS.eddie);
  }
}, 120_000);
