// What the gateway promises whichever server stores the tiddlers. Each case has titles of its own.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { HIDDEN_BAG } from "../../support/bag-team.js";
import { outcome, storeOf } from "../../support/team.js";
import {
  AWKWARD,
  EVERY_BYTE,
  EVERYDAY,
  everythingIn,
  ODD_TITLES,
  SERVERS_OWN_ROUTES,
  save,
  sortedTags,
  startOnThisRuntime,
  versionsOf,
} from "./contract.support.js";

const TYPES = ["tiddlywiki", "tiddlyweb", "mws"];
const RECIPE = "/team/recipes/team";
const PAST_EVERY_CACHE_MS = 11 * 60_000;

describe.each(TYPES)("%s", (type) => {
  let team, server, gateway, ada, hana, eddie, erin, rita;
  beforeAll(async () => {
    team = await startOnThisRuntime(type);
    ({ server, gateway } = team);
    const clients = [];
    // One at a time: several password hashes at once can stall workerd until it drops a connection.
    for (const name of ["ada", "hana", "eddie", "erin", "rita"]) {
      clients.push(team.as(name));
      await team.as(name).request("/team/status");
    }
    [ada, hana, eddie, erin, rita] = clients;
  });
  afterAll(() => team.stop());

  const readAfresh = () => gateway.advanceClock(PAST_EVERY_CACHE_MS);

  test("the page, the list and a read agree, and name the gateway's bags", async () => {
    const [page, list] = [await hana.page(), await hana.list()];
    expect(page).toContain("<title>Team notes");
    expect(page).not.toMatch(/multiwikiclient|service secret/);
    expect(page).not.toContain(new URL(server.url).host);
    for (const [title, bag, text] of [
      ["Library/Style", "common", "Write plainly"],
      ["Welcome", "main", "Hello, team"],
      ["HR/Pay", "hr", "zebra salaries"],
    ]) {
      const read = await hana.read(title);
      expect(read).toMatchObject({ title, bag, text });
      for (const own of ["uri", "permissions", "recipe"]) expect(read).not.toHaveProperty(own);
      expect(storeOf(page).get(title)).toMatchObject({ bag, text, revision: read.revision });
      const listed = list.find((entry) => entry.title === title);
      expect([listed.revision, listed.text]).toEqual([read.revision, undefined]);
    }
    expect(outcome(await hana.get("Missing"))).toBe("404 not_found");
    expect(outcome(await gateway.request(`${RECIPE}/tiddlers.json`))).toBe("401 login_required");
  });

  test("a tiddler is made, changed and deleted on the server", async () => {
    for (const text of ["Soup", "Salad"]) {
      await save(eddie, { title: "Lunch", text });
      expect(await server.get("main", "Lunch")).toMatchObject({ text });
      expect(await rita.read("Lunch")).toMatchObject({ text, bag: "main" });
    }
    expect(outcome(await eddie.delete("Lunch", "main"))).toBe("204");
    expect(await server.get("main", "Lunch")).toBeUndefined();
    expect(await rita.titles()).not.toContain("Lunch");
    expect(outcome(await eddie.delete("Lunch", "main"))).toBe("404 not_found");
  });

  test("an edit stays in its bag, whichever bag it claims", async () => {
    await save(eddie, { title: "Rota", text: "Monday", bag: HIDDEN_BAG });
    await save(hana, { title: "Rota", text: "Tuesday", bag: "hr" });
    await save(hana, { title: "HR/zebra merger", text: "zebra terms, agreed", bag: "main" });
    expect(await server.get("main", "Rota")).toMatchObject({ text: "Tuesday" });
    expect(await server.get(HIDDEN_BAG, "HR/zebra merger")).toMatchObject({ text: "zebra terms, agreed" });
    expect(await rita.read("Rota")).toMatchObject({ text: "Tuesday", bag: "main" });
    expect(await rita.read("HR/zebra merger")).toBeUndefined();
  });

  test("odd titles each name a tiddler of their own", async () => {
    for (const title of ODD_TITLES) await save(eddie, { title, text: `About ${title}` });
    await save(ada, { title: "$:/config/Odd", text: "About $:/config/Odd" });
    readAfresh();
    const store = storeOf(await rita.page());
    for (const title of [...ODD_TITLES, "$:/config/Odd"]) {
      const copies = [await server.get("main", title), await rita.read(title), store.get(title)];
      for (const copy of copies) expect(copy, title).toMatchObject({ title, text: `About ${title}` });
    }
    for (const title of ODD_TITLES.toReversed())
      expect(outcome(await eddie.delete(title)), title).toBe("204");
    readAfresh();
    expect((await rita.titles()).filter((title) => ODD_TITLES.includes(title))).toEqual([]);
  });

  test("fields, tags and binary text come back from the server as they were saved", async () => {
    const fields = { colour: "red", "due.date": "20300101", poem: "two\nlines", città: "Zürich: <b>" };
    const tags = "[[two words]] plain Ünï";
    await save(eddie, { title: "Rich", text: "a\n\n\tb <c>", type: "text/x-markdown", tags, fields });
    await save(eddie, { title: "Bytes.png", type: "image/png", text: EVERY_BYTE });
    await gateway.restart();
    const rich = await rita.read("Rich");
    expect(rich).toMatchObject({ ...fields, text: "a\n\n\tb <c>", type: "text/x-markdown" });
    expect(sortedTags(rich.tags)).toEqual(sortedTags(tags));
    expect(await rita.read("Bytes.png")).toMatchObject({ type: "image/png", text: EVERY_BYTE });
    // The server's other clients must find them where they look.
    const held = await server.get("main", "Rich");
    expect(held).toMatchObject(fields);
    expect(sortedTags(held.tags)).toEqual(sortedTags(tags));
    expect(await server.get("main", "Bytes.png")).toMatchObject({ type: "image/png", text: EVERY_BYTE });
  });

  test("what a server would spoil is kept exactly, or refused with a reason", async () => {
    for (const tiddler of EVERYDAY) await save(eddie, tiddler);
    const answers = [];
    for (const tiddler of AWKWARD) answers.push(outcome(await eddie.put(tiddler)));
    await gateway.restart();
    for (const tiddler of EVERYDAY) expect(await rita.read(tiddler.title)).toMatchObject(tiddler);
    for (const [index, tiddler] of AWKWARD.entries()) {
      const read = await rita.read(tiddler.title);
      if (answers[index] === "204") expect(read, tiddler.title).toMatchObject(tiddler);
      else expect(`${answers[index]} ${read}`, tiddler.title).toMatch(/^400 \w+ undefined$/);
    }
    expect(await rita.titles()).not.toContain("a/b");
  });

  test("the author and the dates are the user's, not the service account's", async () => {
    const dates = { created: "20200102030405678", modified: "20210102030405678" };
    await save(eddie, { title: "Signed", text: "One", creator: "eddie", modifier: "ada", ...dates });
    await save(erin, { ...(await erin.read("Signed")), text: "Two" });
    await gateway.restart();
    expect(await rita.read("Signed")).toMatchObject({ creator: "eddie", modifier: "erin", ...dates });
  });

  test("a revision lasts until the tiddler changes, and guards writes", async () => {
    const first = await save(eddie, { title: "Steady", text: "One\n", tags: "c a b" });
    const etag = (await eddie.get("Steady")).headers.get("ETag");
    await save(eddie, { title: "Beside", text: "Other" });
    readAfresh();
    expect((await rita.list()).find(({ title }) => title === "Steady").revision).toBe(first);
    await gateway.restart();
    expect((await rita.read("Steady")).revision).toBe(first);

    expect(await save(erin, { title: "Steady", text: "Two" }, { "If-Match": etag })).not.toBe(first);
    const stale = [
      await eddie.put({ title: "Steady", text: "Three" }, { "If-Match": etag }),
      await eddie.delete("Steady", "main", { "If-Match": etag }),
    ];
    expect(stale.map(outcome)).toEqual(["412 precondition_failed", "412 precondition_failed"]);
    expect(await server.get("main", "Steady")).toMatchObject({ text: "Two" });
  });

  test("a hidden bag is in no answer", async () => {
    await save(hana, { ...(await hana.read("HR/Pay")), text: "zebra salaries, raised" });
    await save(hana, { title: "HR/zebra leaver", text: "zebra notice" });
    expect(outcome(await hana.delete("HR/zebra leaver", "hr"))).toBe("204");
    const lists = ["tiddlers.json", "tiddlers.json?exclude=none", "index.json", "deleted.json"];
    for (const path of ["/team/", ...lists.map((list) => `${RECIPE}/${list}`)]) {
      expect(await everythingIn(await hana.request(path)), path).toContain("zebra");
      const response = await eddie.request(path);
      expect(response.status, path).toBe(200);
      expect(await everythingIn(response), path).not.toContain("zebra");
    }
    for (const ask of [
      (title) => eddie.get(title),
      (title) => eddie.request(eddie.pathOf(title, "bags/hr")),
      (title) => eddie.request(`${eddie.pathOf(title)}/revisions`),
      (title) => eddie.delete(title, "hr"),
    ]) {
      const [hidden, missing] = [await ask("HR/Pay"), await ask("HR/Nothing")];
      expect([outcome(hidden), outcome(missing)]).toEqual(["404 not_found", "404 not_found"]);
      expect(await everythingIn(hidden)).not.toContain("zebra");
    }
    // Refused, or put into a bag below: either way it must not tell that the title is taken.
    const taken = await eddie.put({ title: "HR/Pay", text: "Mine" });
    expect(outcome(taken)).toBe(outcome(await eddie.put({ title: "HR/Free", text: "Mine" })));
    for (const copy of [await server.get(HIDDEN_BAG, "HR/Pay"), await hana.read("HR/Pay")]) {
      expect(copy).toMatchObject({ text: "zebra salaries, raised" });
    }
  });

  test("a refused save or delete changes nothing", async () => {
    const titles = ["Welcome", "New", "Library/Style", "Script"];
    const snapshot = () =>
      Promise.all(
        ["common", "main", HIDDEN_BAG].flatMap((bag) => titles.map((title) => server.get(bag, title))),
      );
    const before = await snapshot();
    for (const response of [
      await rita.put({ title: "Welcome", text: "Mine" }),
      await rita.put({ title: "New", text: "Mine" }),
      await rita.delete("Welcome", "main"),
      await eddie.delete("Library/Style", "common"),
      await eddie.put({ title: "Script", text: "alert(1)", type: "application/javascript" }),
    ]) {
      expect(outcome(response)).toBe("403 write_denied");
      expect(await everythingIn(response)).not.toContain("zebra");
    }
    expect(await snapshot()).toEqual(before);
  });

  test("a change made directly on the server shows", async () => {
    await server.put("main", { title: "Direct", text: "One" });
    gateway.advanceClock(2000);
    expect(await rita.read("Direct")).toMatchObject({ text: "One" });
    await server.put("main", { title: "Direct", text: "Two" });
    await server.put(HIDDEN_BAG, { title: "HR/Direct", text: "zebra" });
    gateway.advanceClock(2000);
    expect(storeOf(await rita.page()).get("Direct")).toMatchObject({ text: "Two" });
    expect([await rita.read("HR/Direct"), (await hana.read("HR/Direct")).bag]).toEqual([undefined, "hr"]);
    await server.delete("main", "Direct");
    await server.put("main", { title: "$:/SiteSubtitle", text: "Set directly" });
    gateway.advanceClock(60_000);
    expect(await rita.titles()).not.toContain("Direct");
    expect(await rita.read("$:/SiteSubtitle")).toMatchObject({ text: "Set directly" });
  });

  test("history keeps each version with its author, even after a delete", async () => {
    await server.put("main", { title: "Minutes", text: "From before" });
    readAfresh();
    await save(eddie, { title: "Minutes", text: "Eddie's" });
    await save(erin, { title: "Minutes", text: "Erin's" });
    const versions = await versionsOf(rita, "Minutes");
    expect(versions.map(({ text }) => text)).toEqual(["Erin's", "Eddie's", "From before"]);
    expect(versions.slice(0, 2).map(({ _version }) => _version.saved_by)).toEqual(["erin", "eddie"]);
    await eddie.delete("Minutes");
    const deleted = await (await rita.request(`${RECIPE}/deleted.json`)).json();
    expect(deleted.find(({ title }) => title === "Minutes")).toMatchObject({ bag: "main" });
    expect(await versionsOf(rita, "Minutes")).toHaveLength(3);
  });

  test("edits to different lines merge, and a clash stores nothing", async () => {
    const plan = (...lines) => ({ title: "Plan", text: lines.join("\n\n") });
    const base = { "X-Gate-Base": await save(eddie, plan("one", "two", "three")) };
    await save(erin, plan("ONE", "two", "three"), base);
    const merged = await eddie.put(plan("one", "two", "THREE"), base);
    expect([merged.status, (await merged.json()).text]).toEqual([200, plan("ONE", "two", "THREE").text]);
    expect(outcome(await eddie.put(plan("uno", "two", "three"), base))).toBe("409 clash");
    expect(await server.get("main", "Plan")).toMatchObject(plan("ONE", "two", "THREE"));
  });

  test("personal tiddlers reach neither the server nor anyone else", async () => {
    for (const tiddler of [
      { title: "Draft of 'Welcome'", "draft.of": "Welcome", text: "private" },
      { title: "$:/StoryList", list: "private" },
      { title: "$:/palette", text: "private" },
    ]) {
      await save(rita, tiddler);
      expect(await rita.read(tiddler.title)).toMatchObject({ ...tiddler, bag: "_personal" });
      const elsewhere = [await hana.read(tiddler.title)];
      for (const bag of ["common", "main", HIDDEN_BAG]) elsewhere.push(await server.get(bag, tiddler.title));
      expect(JSON.stringify(elsewhere)).not.toContain("private");
    }
  });

  test("the server's own routes are out of reach", async () => {
    // Who may read and write every bag may use a stock server's routes, but never those of the others.
    for (const user of type === "tiddlywiki" ? [eddie] : [eddie, hana]) {
      for (const [path, init] of SERVERS_OWN_ROUTES) {
        const response = await user.request(`/team/${path}`, init);
        expect([400, 403, 404], path).toContain(response.status);
        expect(await everythingIn(response)).not.toContain("zebra");
      }
    }
    expect(await server.get(HIDDEN_BAG, "HR/Pay")).toBeDefined();
  });

  // Last, since a stock server that is killed forgets what it has not yet written to disk.
  test("a server that is down is a 502 and never an empty wiki, until it is back", async () => {
    await server.kill();
    readAfresh();
    const tiddler = { title: "Patient", text: "Sent twice" };
    for (const response of [
      await eddie.request("/team/"),
      await eddie.request(`${RECIPE}/tiddlers.json`),
      await eddie.get("Welcome"),
      await eddie.put(tiddler),
      await eddie.delete("Welcome"),
    ]) {
      expect(outcome(response)).toBe("502 upstream_unreachable");
    }
    await server.restart();
    await save(eddie, tiddler);
    expect(await server.get("main", "Patient")).toMatchObject(tiddler);
    expect(await rita.titles()).toContain("Welcome");
  });
});
