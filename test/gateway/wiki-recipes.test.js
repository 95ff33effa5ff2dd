import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startGateway } from "../support/gateway.js";
import { clientsOf, outcome, storeOf, WRITE } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

let library;
let notes;
let gateway;
let as;
beforeAll(async () => {
  [library, notes] = await Promise.all([
    startTiddlyWiki({
      tiddlers: ["Style", "Policy", "Veiled", "$:/SiteTitle"].map((title) => ({
        title,
        text: "library\n-\nend",
      })),
      files: { "files/guide.txt": "library" },
    }),
    startTiddlyWiki({ tiddlers: [{ title: "Veiled", tags: "staff", text: "staff only" }] }),
  ]);
  gateway = await startGateway({
    users: { lib: ["librarians"], tess: ["teachers"], ann: [], anna: [] },
    config: `
      upstreams = { library = { url = "${library.url}" }, notes = { url = "${notes.url}" } }
      [bags]
      books = { upstream = "library", read = ["(authenticated)"], write = ["R:librarians"] }
      course = { upstream = "notes", read = ["(authenticated)"], write = ["R:teachers"] }
      staff = { upstream = "notes", tag = "staff", read = ["R:teachers"], write = ["R:teachers"] }
      work = { upstream = "notes", prefix = "Work/{user}/", read = ["(owner)", "R:teachers"], write = ["(owner)"] }
      [wikis.team]
      bags = ["books", "course", "staff", "work"]`,
  });
  as = clientsOf(gateway);
});
afterAll(() => Promise.all([gateway.stop(), library.stop(), notes.stop()]));

describe("a wiki of two upstreams", () => {
  test("shows the last readable copy of each title", async () => {
    expect(await as("tess").read("Veiled")).toMatchObject({ text: "staff only", bag: "staff" });
    expect(await as("ann").read("Veiled")).toMatchObject({ bag: "books" });
    const store = storeOf(await as("ann").page());
    expect([store.get("$:/core").bag, store.get("$:/SiteTitle").bag]).toEqual(["course", "books"]);
    expect(await (await as("ann").request("/team/files/guide.txt")).text()).toBe("library");
  });

  test("saves over a read-only copy in the upper bag, and deleting that uncovers the lower", async () => {
    expect((await as("tess").put({ title: "Style", text: "ours" })).headers.get("ETag")).toMatch(
      /^"course\//,
    );
    expect((await library.get("Style")).text).toContain("library");
    expect((await as("ann").read("Style")).text).toBe("ours");
    expect(outcome(await as("lib").put({ title: "Style", text: "unseen" }))).toBe("403 write_denied");
    expect(outcome(await as("tess").delete("Style", "course"))).toBe("204");
    expect(await as("ann").read("Style")).toMatchObject({ bag: "books" });
    expect(outcome(await as("tess").delete("Style", "books"))).toBe("403 write_denied");
  });

  test("saves where the title lives, or else in the last bag that may be written", async () => {
    await as("lib").put({ title: "Policy", text: "library\n-\nend" });
    await as("lib").put({ title: "New book" });
    expect((await library.get("Policy")).modifier).toBe("lib");
    expect([(await library.get("New book")).title, await notes.get("New book")]).toEqual([
      "New book",
      undefined,
    ]);
  });

  test("merges two first edits of a lower copy", async () => {
    const base = { "X-Gate-Base": (await as("tess").read("Policy")).revision };
    await as("tess").put({ title: "Policy", text: "ours\n-\nend" }, base);
    await as("tess").put({ title: "Policy", text: "library\n-\nfin" }, base);
    expect((await notes.get("Policy")).text).toBe("ours\n-\nfin");
  });
});

test("each student sees the course and their own work, and the teacher sees all", async () => {
  for (const name of ["ann", "anna"]) await as(name).put({ title: `Work/${name}/Essay`, text: name });
  const work = async (name) => (await as(name).titles()).filter((title) => title.startsWith("Work/"));
  expect([await work("ann"), await work("anna")]).toEqual([["Work/ann/Essay"], ["Work/anna/Essay"]]);
  expect(await work("tess")).toHaveLength(2);
  expect(outcome(await as("ann").put({ title: "Work/anna/Essay" }))).toBe("403 write_denied");
  for (const name of ["ann/x", "ann／x", "ANN"]) {
    await expect(gateway.accounts.users.add(name, "long enough password")).rejects.toThrow();
  }
});

describe("an open page", () => {
  const poll = (name, headers) => as(name).request("/team/recipes/team/sync.json", { headers });
  const indexOf = async (name) => (await as(name).request("/team/recipes/team/index.json")).json();

  test("is told nothing while nothing that it may see changes", async () => {
    const first = await poll("ann");
    const { tag, may_write } = await first.json();
    const shared = await indexOf("ann");
    expect(shared.tag).toBe(tag);
    expect(shared.tiddlers).toContainEqual(["Work/ann/Essay", expect.any(String), "work"]);
    expect([shared.readers.work, shared.readers.staff, may_write]).toEqual([
      ["(owner)", "R:teachers"],
      undefined,
      true,
    ]);

    await as("tess").put({ title: "Marks", tags: "staff" });
    await as("tess").put({ title: "Draft", "draft.of": "Marks" });
    const unchanged = { "If-None-Match": first.headers.get("ETag") };
    expect((await poll("ann", unchanged)).status).toBe(304);

    await as("tess").put({ title: "Draft", "draft.of": "Policy" });
    await as("ann").put({ title: "$:/StoryList" });
    const news = await (await poll("ann", unchanged)).json();
    expect(news).toEqual({
      tag,
      may_write,
      personal: [["$:/StoryList", expect.any(String)]],
      editing: [{ title: "Policy", user: "tess" }],
    });

    await gateway.accounts.users.setRoles("ann", ["teachers"]);
    expect((await (await poll("ann")).json()).tag).not.toBe(tag);
    expect(JSON.stringify(await indexOf("ann"))).toContain("Marks");
    await gateway.accounts.users.setRoles("ann", []);
  });

  test("can ask what would become of a save", async () => {
    const preview = async (name, tiddler, query = "") => {
      const path = `${as(name).pathOf(tiddler.title)}/preview${query}`;
      return (
        await as(name).request(path, { method: "POST", headers: WRITE, body: JSON.stringify(tiddler) })
      ).json();
    };
    expect(await preview("tess", { title: "Marks" })).toMatchObject({
      allowed: true,
      widens: true,
      bags: [{ name: "course" }],
    });
    expect(await preview("tess", { title: "Marks", tags: "staff" })).toMatchObject({ widens: false });
    expect(await preview("tess", { title: "Manual" }, "?from=Style")).toMatchObject({
      allowed: true,
      keeps_old: true,
    });
    expect(await preview("tess", { title: "constructor" })).toMatchObject({ allowed: false });
    expect(await preview("ann", { title: "Marks" })).toEqual(
      await preview("ann", { title: "Never written" }),
    );
    expect((await notes.get("Marks")).tags).toBe("staff");
  });
});

test("with one upstream down, the list is an error and not a part", async () => {
  await library.kill();
  gateway.advanceClock(2000);
  expect(outcome(await as("ann").request("/team/recipes/team/tiddlers.json"))).toBe(
    "502 upstream_unreachable",
  );
});
