// The service account, `check` and the cost of lists. These need no gateway.
import { describe, expect, test } from "vitest";
import { findObstacles } from "../../../deploy/node/commands/cloudflare/obstacles.ts";
import { parseFilter } from "../../../gateway/upstreams/tiddlyweb/filter.ts";
import { startMockServer } from "../../support/mock-server.js";
import { startMws } from "../../support/mws.js";
import { startTiddlyWeb } from "../../support/tiddlyweb.js";
import { faultsOf } from "../config/support.js";
import { configOf, forTest, openAdapter } from "./bag-servers.support.js";

const SITE = { bags: { common: [{ title: "A" }], team: [{ title: "B/b", text: "b" }] }, prefix: "/store" };
const SERVERS = { tiddlyweb: startTiddlyWeb, mws: startMws };

const check = (...config) => openAdapter(...config).upstream.check();
const loginsAt = ({ requests }) => requests.filter(({ url }) => url.endsWith("/login/1")).length;

describe.each(Object.keys(SERVERS))("%s", (type) => {
  test("check tells type, address, password, recipe and bag apart", async () => {
    const server = await forTest(SERVERS[type](SITE));
    const changed = (from, to) => check(server.settings.replace(from, to));
    const other = type === "mws" ? "tiddlyweb" : "mws";
    await expect(check(server.settings)).resolves.toMatch(/ with 2 tiddlers in the bags "/);
    await expect(changed("/notes", "/notes/tiddlers")).resolves.toMatch("2 tiddlers");
    const atRoot = server.settings.replace(/\/\w+\/notes/, "");
    await expect(check(atRoot, { team: 'bag = "team"' })).resolves.toMatch(/1 tiddlers in the bags "team"$/);

    await expect(changed(`"${type}"`, `"${other}"`)).rejects.toThrow(`Set type = "${type}"`);
    await expect(changed("/store", "/other")).rejects.toThrow(/url/);
    await expect(changed("/store", "/store/more")).rejects.toThrow(
      /has no (login|recipe "notes") at its url/,
    );
    await expect(changed("service secret", "wrong")).rejects.toThrow(/username and password\.$/);
    await expect(changed('"gateway"', '"nobody"')).rejects.toThrow(/username and password\.$/);
    await expect(changed(/username.*/s, "")).rejects.toThrow("Give a username and password");
    await expect(changed("/notes", "/nots")).rejects.toThrow(/has no (recipe|wiki) "nots"/);
    for (const settings of [server.settings, atRoot]) {
      await expect(check(settings, { team: 'bag = "taem"' })).rejects.toThrow(
        /no bag "taem".*Did you mean "team"/,
      );
    }
    server.rights.team = "read";
    await expect(check(server.settings)).resolves.toMatch('"team" (read-only)');
    server.rights.common = "none";
    await expect(check(server.settings)).rejects.toThrow(/account.* read (the bag "common"|every bag)/);
    server.kill();
    await expect(check(server.settings)).rejects.toThrow("that the server is running");
  });

  test("a list that has not changed is the same array, and costs one short reply for each bag at most", async () => {
    const server = await forTest(SERVERS[type](SITE));
    const { upstream } = openAdapter(server.settings);
    const first = await upstream.list();
    server.requests.length = 0;
    expect(await upstream.list()).toBe(first);
    const isShort = ({ url, headers }) => headers["if-none-match"] !== undefined || /since=[1-9]/.test(url);
    expect(server.requests.map(isShort)).toEqual(type === "mws" ? [true] : [true, true]);
    server.put("team", { title: "C" });
    expect(await upstream.list()).toHaveLength(3);
  });
});

test("MultiWikiServer sees one login for many requests, one more after a lapse, and never the password", async () => {
  const server = await forTest(startMws(SITE));
  const { upstream } = openAdapter(server.settings);
  const readMany = () => Promise.all(Array.from({ length: 8 }, () => upstream.read("A")));
  await readMany();
  server.endSessions();
  expect((await readMany()).every(Boolean)).toBe(true);
  server.endSessions();
  await upstream.write({ title: "C", text: "c" }, undefined, null);
  expect([loginsAt(server), server.get("team", "C").text]).toEqual([3, "c"]);

  server.rights.common = "none";
  await expect(upstream.read("A")).rejects.toMatchObject({ code: "upstream_refused" });
  expect(loginsAt(server)).toBe(3);
  expect(server.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
});

test("a wrong password is tried twice a minute, and a server that was down at once", async () => {
  const server = await forTest(startMws(SITE));
  const { upstream, clock } = openAdapter(server.settings.replace("service secret", "wrong"));
  const fail = () => expect(upstream.list()).rejects.toMatchObject({ code: "upstream_refused" });
  for (let round = 0; round < 5; round++) await fail();
  expect(loginsAt(server)).toBe(1);
  clock.now += 30_000;
  await fail();
  expect(loginsAt(server)).toBe(2);

  const patient = openAdapter(server.settings).upstream;
  server.kill();
  await expect(patient.list()).rejects.toMatchObject({ code: "upstream_unreachable" });
  server.restart();
  expect(await patient.list()).toHaveLength(2);
});

/** A server behind a front that answers some addresses itself, and passes on no ETag. */
async function startFronted(answer, start = startTiddlyWeb) {
  const server = await forTest(start(SITE));
  const front = await forTest(
    startMockServer(async ({ url, method, headers, body }, response) => {
      const [status, text] = answer(url) ?? [];
      if (status) return response.writeHead(status).end(text);
      const reply = await fetch(server.origin + url, {
        method,
        headers,
        body: body.length > 0 ? body : undefined,
      });
      response
        .writeHead(reply.status, { "Set-Cookie": reply.headers.getSetCookie() })
        .end(await reply.text());
    }),
  );
  return { server, settings: server.settings.replace(server.origin, front.url) };
}

test("titles with slashes work on a TiddlyWeb server that routes no %2F", async () => {
  const { server, settings } = await startFronted((url) =>
    url.includes("%2F") ? [404, "Not Found"] : undefined,
  );
  const { upstream } = openAdapter(settings);
  expect((await upstream.read("B/b")).tiddler.text).toBe("b");
  await upstream.write({ title: "$:/new", text: "new" }, undefined, null);
  await upstream.remove({ title: "B/b" }, null);
  expect([server.get("team", "$:/new").text, server.get("team", "B/b")]).toEqual(["new", undefined]);
});

test("check says what to do where the account may not see the recipe, or the list of wikis", async () => {
  const closed = await startFronted((url) => (url.includes("/recipes/") ? [403] : undefined));
  await expect(check(closed.settings)).rejects.toThrow(/may not read the recipe "notes".*name each bag/);
  const { settings } = await startFronted((url) => (url.includes("/admin/") ? [500] : undefined), startMws);
  await expect(check(settings.replace("/wiki/notes", ""))).rejects.toThrow("Name one in the url");
});

test("a title that MultiWikiServer reads from no bag is absent", async () => {
  const stray = JSON.stringify([{ fields: { title: "A" }, info: { title: "A", readFrom: null } }]);
  const { settings } = await startFronted(
    (url) => (url.endsWith("/read") ? [200, stray] : undefined),
    startMws,
  );
  expect(await openAdapter(settings).upstream.read("A")).toBeUndefined();
});

test("without the status plugin, the login form tells of a wrong password", async () => {
  const answers = { "/store/status": [404], "/store/challenge/cookie_form": [401] };
  const { settings } = await startFronted((url) => answers[url]);
  await expect(check(settings)).rejects.toThrow("username and password");
  answers["/store/challenge/cookie_form"] = [303];
  await expect(check(settings)).resolves.toMatch(/^TiddlyWeb with 2/);
});

test.each([
  [{ bag: "{{ user }}" }, "is a template"],
  [{ bag: "team", filter: "sort=-modified;limit=10" }, "a filter that the gateway cannot apply"],
  [{ bag: "team", filter: "select=text:hush" }, "a filter that the gateway cannot apply"],
])("the recipe line %o is refused", async (line, reason) => {
  const server = await forTest(startTiddlyWeb({ ...SITE, recipe: [line] }));
  await expect(check(server.settings)).rejects.toThrow(reason);
});

test("a filter selects by tag, field and value", () => {
  const accepts = parseFilter("select=tag:to%20do;select=field:due;select=state:!done;sort=title");
  const tiddler = { title: "T", tags: "[[to do]]", due: "soon" };
  const others = [
    { ...tiddler, state: "done" },
    { ...tiddler, tags: "to do" },
    { title: "T", tags: "[[to do]]" },
  ];
  expect([tiddler, ...others].map(accepts)).toEqual([true, false, false, false]);
});

test.each([
  ['url = "http://wiki.test"', 'bag = "x"', "bags.team.bag: upstreams.notes has no bags of its own"],
  ['type = "mws"\nurl = "http://wiki.test"', 'bag = "{user}"', "works only in prefix"],
  ['type = "tiddlyweb"\nurl = "http://wiki.test/bags/x"', "", "This is the address of a bag"],
  ['type = "mws"\nurl = "http://wiki.test"\nusername = "a"', "", "upstreams.notes.password: Missing"],
  ['type = "mws"\nurl = "http://wiki.test"\nuser_header = "X-User"', "", "takes no user's name"],
  [
    'type = "mws"\nurl = "http://wiki.test/wiki/a"\n[upstreams.b]\ntype = "mws"\nurl = "http://wiki.test/recipe/a"',
    "",
    "The same server as upstreams.notes",
  ],
])("the config %j with %j is refused", (settings, team, fault) => {
  expect(faultsOf(configOf(settings, { team }))).toEqual([expect.stringContaining(fault)]);
});

test("a Worker is not deployed with a password for MultiWikiServer", () => {
  const notes = { type: "mws", url: "https://wiki.example.com/wiki/a" };
  expect(findObstacles({ upstreams: { notes } }, {})).toEqual([]);
  const [fault] = findObstacles({ upstreams: { notes: { ...notes, password: "x" } } }, {});
  expect(fault.cause).toContain("cannot log in");
});
