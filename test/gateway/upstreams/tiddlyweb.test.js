import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { clientsOf, storeOf } from "../../support/team.js";
import { startTiddlyWeb } from "../../support/tiddlyweb.js";
import { configOf, forTest, USERS } from "./bag-servers.support.js";

const NAMED = { common: 'bag = "common"', team: 'bag = "team"', hr: 'bag = "zebra"' };
const A_MINUTE = 61_000;

const startServer = () =>
  startTiddlyWeb({
    bags: {
      common: [
        { title: "Shared", text: "common copy" },
        { title: "$:/SiteTitle", text: "Ours" },
      ],
      team: [
        { title: "Plan", text: "team plan" },
        { title: "Note", text: "a note" },
      ],
      zebra: [
        { title: "Plan", text: "zebra plan", tags: "private" },
        { title: "$:/SiteTitle", text: "zebra site", tags: "private" },
        { title: "$:/DefaultTiddlers", text: "[[zebra merger]]", tags: "private" },
        { title: "$:/plugins/zebra", "plugin-type": "plugin", text: '{"tiddlers":{}}', tags: "private" },
        { title: "Left out", text: "zebra, and not in the recipe" },
      ],
      other: [{ title: "Elsewhere", text: "in no recipe" }],
    },
    recipe: [{ bag: "common" }, { bag: "team" }, { bag: "zebra", filter: "select=tag:private" }],
  });

describe("with a gateway bag for each bag of the recipe", () => {
  let server;
  let gateway;
  let as;

  beforeAll(async () => {
    server = await startServer();
    gateway = await startGateway({ config: configOf(server.settings, NAMED), users: USERS });
    as = clientsOf(gateway);
  });
  afterAll(() => Promise.all([gateway.stop(), server.stop()]));

  test("a hidden copy neither hides a lower one nor shows through its history", async () => {
    expect((await as("hana").put({ title: "Plan", text: "zebra 2", tags: "private" })).status).toBe(204);
    expect((await as("eddie").put({ title: "Plan", text: "team 2" })).status).toBe(204);
    expect(await as("hana").read("Plan")).toMatchObject({ text: "zebra 2", bag: "hr" });
    expect(await as("eddie").read("Plan")).toMatchObject({ text: "team 2", bag: "team" });
    const versions = await (await as("eddie").request(`${as("eddie").pathOf("Plan")}/revisions`)).json();
    expect(versions.map(({ text }) => text)).toEqual(["team 2", "team plan"]);

    const page = await as("eddie").page();
    expect(page).not.toContain("zebra");
    expect(storeOf(page).get("$:/SiteTitle").text).toBe("Ours");
    expect(storeOf(await as("hana").page()).get("$:/SiteTitle").text).toBe("zebra site");
  });

  test("a hidden bag lends no plugin and no default tiddlers", async () => {
    for (const title of ["$:/DefaultTiddlers", "$:/plugins/zebra"]) {
      expect((await as("hana").get(title)).status).toBe(200);
      expect((await as("eddie").get(title)).status).toBe(404);
    }
    expect(storeOf(await as("eddie").page()).has("$:/core")).toBe(true);
  });

  test("a recipe's filter decides what is shown, and which bag takes a save", async () => {
    expect(await as("hana").titles()).not.toContain("Left out");
    await as("hana").put({ title: "Open", text: "for all" });
    await as("hana").put({ title: "Note", text: "zebra now", tags: "private" });
    expect((await server.get("team", "Open")).text).toBe("for all");
    expect((await server.get("zebra", "Note")).text).toBe("zebra now");
    expect((await server.get("team", "Note")).text).toBe("a note");

    const denied = await as("eddie").put({ title: "Mine", text: "hush", tags: "private" });
    expect(denied.status).toBe(403);
    expect(await server.get("team", "Mine")).toBeUndefined();
    const covered = await as("hana").put({ title: "Note", text: "zebra, untagged" });
    expect((await covered.json()).detail).toContain("recipe puts the tiddler into another bag");
    const viaRecipe = server.requests.filter(({ url }) => url.includes("/recipes/notes/"));
    expect(viaRecipe).toEqual([]);
  });

  test("an edit of a read-only bag's tiddler covers it, until it is deleted", async () => {
    await as("eddie").put({ title: "Shared", text: "team copy" });
    expect(await as("rita").read("Shared")).toMatchObject({ text: "team copy", bag: "team" });
    expect((await as("eddie").delete("Shared")).status).toBe(204);
    expect(await as("rita").read("Shared")).toMatchObject({ text: "common copy", bag: "common" });
    expect((await as("eddie").delete("Shared")).status).toBe(403);
  });

  test("what the text store would spoil comes back whole, with the same revision", async () => {
    const tiddlers = [
      { title: "Spaces", text: "one\n\n \t", empty: "", path: "C:\\new", tags: "z [[a b]] x[1]" },
      {
        title: "Names",
        text: "",
        recipe: "soup",
        _get_creator: "a method",
        "server.host": "h",
        "a: b": "c",
        "two\nlines": "x",
        tags: "",
      },
      { title: "Cited", type: "application/x-bibtex", text: "@book{é}\n", created: "20200102030405678" },
    ];
    for (const tiddler of tiddlers) expect((await as("eddie").put(tiddler)).status).toBe(204);
    const before = await Promise.all(tiddlers.map(({ title }) => as("eddie").read(title)));
    expect(before).toMatchObject(tiddlers);
    gateway.advanceClock(A_MINUTE);
    expect(await Promise.all(tiddlers.map(({ title }) => as("eddie").read(title)))).toEqual(before);
  });

  test("a later save on the server is its author's, whatever the gateway's field says", async () => {
    await as("eddie").put({ title: "Passed on", text: "first\n", tags: "b a", creator: "eddie" });
    const kept = `${(await server.get("team", "Passed on"))["tiddlygate.kept"]}&title=Other&bag=zebra`;
    await server.put("team", {
      title: "Passed on",
      text: "second",
      tags: "c",
      modifier: "root",
      "tiddlygate.kept": kept,
    });
    gateway.advanceClock(2000);
    const read = await as("rita").read("Passed on");
    expect(read).toMatchObject({
      text: "second",
      tags: "c",
      modifier: "root",
      creator: "eddie",
      bag: "team",
    });
    expect(read.modified).toMatch(/^\d{14}000$/);
    expect(Object.keys(read)).not.toContain("tiddlygate.kept");
  });

  test("what TiddlyWeb cannot keep is refused, and replaces nothing", async () => {
    await as("eddie").put({ title: "a/b", text: "the real one" });
    for (const [tiddler, code] of [
      [{ title: "a%2Fb" }, "title_not_storable"],
      [{ title: "a/../b" }, "title_not_storable"],
      [{ title: "é".repeat(60) }, "title_not_storable"],
      [{ title: "$:/core" }, "title_not_storable"],
      [{ title: "Half", text: "\ud83d" }, "field_not_storable"],
      [{ title: "Forged", type: "text/plain\nmodifier: root" }, "field_not_storable"],
      [{ title: "Image", type: "image/png", text: "not base64!" }, "field_not_storable"],
    ]) {
      expect((await as("ada").put(tiddler)).headers.get("X-Gate-Error"), tiddler.title).toBe(code);
    }
    expect((await as("eddie").delete("a%2Fb")).status).toBe(404);
    expect((await server.get("team", "a/b")).text).toBe("the real one");
  });
});

test("bags that no selector names fall to the bag without one, and leave its history once named", async () => {
  const server = await forTest(startServer());
  const gateway = await forTest(
    startGateway({ config: configOf(server.settings, { team: "" }), users: USERS }),
  );
  const eddie = clientsOf(gateway)("eddie");
  const history = async () => (await eddie.request(`${eddie.pathOf("Plan")}/revisions`)).text();
  expect(await eddie.titles()).toEqual(["Note", "Plan", "Shared"]);
  await eddie.put({ title: "Plan", text: "zebra 2", tags: "private" });
  await eddie.put({ title: "Shared", text: "team copy" });
  expect([(await server.get("zebra", "Plan")).text, (await server.get("common", "Shared")).text]).toEqual([
    "zebra 2",
    "common copy",
  ]);
  expect((await eddie.put({ title: "Plan", text: "would be covered" })).status).toBe(403);
  await eddie.delete("Shared");
  expect((await eddie.read("Shared")).text).toBe("common copy");
  expect(await history()).toContain("zebra plan");

  await gateway.restart({ config: configOf(server.settings, { team: "", hr: NAMED.hr }) });
  expect((await eddie.read("Plan")).text).toBe("team plan");
  expect(await history()).not.toContain("zebra");

  await gateway.restart({ config: configOf(server.settings, { team: "", hr: 'bag = "zebra2"' }) });
  const misspelt = await eddie.get("Plan");
  expect(misspelt.status).toBe(502);
  expect(await misspelt.text()).not.toContain("zebra");
});

test("without a recipe the wiki has the named bags, and bag goes with other selectors", async () => {
  const server = await forTest(startServer());
  const settings = server.settings.replace("/recipes/notes", "");
  const selectors = { team: 'bag = "team"', hr: 'bag = "team"\nprefix = "Pl"', common: 'bag = "other"' };
  const as = clientsOf(await forTest(startGateway({ config: configOf(settings, selectors), users: USERS })));
  expect(await as("eddie").titles()).toEqual(["Elsewhere", "Note"]);
  expect(await as("hana").titles()).toEqual(["Elsewhere", "Note", "Plan"]);
  expect((await as("eddie").put({ title: "Plot" })).status).toBe(403);
  await as("eddie").put({ title: "New", text: "new" });
  expect((await server.get("team", "New")).text).toBe("new");
});

test("without a recipe, a new tiddler goes to the namesake of the bag without a selector", async () => {
  const server = await forTest(
    startTiddlyWeb({
      bags: { library: [{ title: "Style", text: "old" }], team: [], web: [{ title: "Site" }], zebra: [] },
      rights: { library: "read" },
    }),
  );
  const config = configOf(server.settings.replace("/recipes/notes", ""), { team: "", hr: NAMED.hr });
  const gateway = await forTest(startGateway({ config, users: USERS }));
  const eddie = clientsOf(gateway)("eddie");
  for (const title of ["New", "Style", "Site"]) await eddie.put({ title, text: "mine" });
  const texts = [server.get("team", "New"), server.get("team", "Style"), server.get("web", "Site")];
  expect(texts).toMatchObject(Array(3).fill({ text: "mine" }));

  await gateway.restart({ config: config.replace("bags.team", "bags.main").replace('["team"', '["main"') });
  expect((await (await eddie.put({ title: "Newer" })).json()).detail).toContain("no recipe says which");
});

test("a refusal names no hidden bag where an open one would take the tiddler", async () => {
  const server = await forTest(startTiddlyWeb({ bags: { team: [], zebra: [{ title: "Pay" }] } }));
  const config = configOf(server.settings, { team: NAMED.team, hr: NAMED.hr });
  const rita = clientsOf(await forTest(startGateway({ config, users: USERS })))("rita");
  for (const title of ["Pay", "Nothing"]) {
    expect((await (await rita.put({ title })).json()).detail).toBe('Bag "team" does not give write to rita.');
  }
});

test("an edit is not merged into a tiddler that has covered it for more readers", async () => {
  const server = await forTest(
    startTiddlyWeb({ bags: { zebra: [{ title: "Pay", text: "zebra" }], team: [] } }),
  );
  const config = configOf(server.settings, { hr: NAMED.hr, team: NAMED.team });
  const as = clientsOf(await forTest(startGateway({ config, users: USERS })));
  const opened = await as("hana").read("Pay");
  await as("eddie").put({ title: "Pay", text: "on Friday" });
  const edited = { ...opened, tags: "urgent" };
  expect((await as("hana").put(edited, { "X-Gate-Base": opened.revision })).status).toBe(403);
  const history = await as("eddie").request(`${as("eddie").pathOf("Pay")}/revisions`);
  expect((await history.json()).map(({ text }) => text)).toEqual(["on Friday"]);
  await as("hana").put({ ...edited, title: "Salaries" });
  expect(await as("hana").read("Salaries")).toMatchObject({ text: "zebra", bag: "hr" });
});

test("a new tiddler goes to the last bag, but a renamed or restored one stays in its own", async () => {
  const server = await forTest(
    startTiddlyWeb({ bags: { zebra: [{ title: "Pay", text: "zebra" }], team: [] } }),
  );
  const config = configOf(server.settings, { hr: NAMED.hr, team: NAMED.team });
  const hana = clientsOf(await forTest(startGateway({ config, users: USERS })))("hana");
  const renamed = { ...(await hana.read("Pay")), title: "Salaries", text: "zebra, edited" };
  await hana.put(renamed);
  await hana.delete("Pay");
  await hana.delete("Salaries");
  await hana.put(renamed);
  await hana.put({ title: "Pay", text: "unrelated", created: "20200102030405678" });
  expect(await hana.list()).toMatchObject([
    { title: "Pay", bag: "team" },
    { title: "Salaries", bag: "hr" },
  ]);
});
