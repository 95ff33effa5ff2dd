import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { outcome, startTeam, WRITE } from "../support/team.js";

let team;
let eddie;
let hana;
beforeAll(async () => {
  team = await startTeam();
  [eddie, hana] = [team.as("eddie"), team.as("hana")];
});
afterAll(() => team.stop());

/** The header for a save that goes on from this one. */
const baseOf = (response) => ({ "X-Gate-Base": /(\d+):"$/.exec(response.headers.get("ETag"))[1] });
const NEW = { "X-Gate-Base": "none" };
const mergesOf = async (client) =>
  (await (await client.request("/team/recipes/team/sync.json")).json()).merges ?? [];

async function conflictsOf(tiddler, headers) {
  const init = { method: "POST", headers: { ...WRITE, ...headers }, body: JSON.stringify(tiddler) };
  return (await eddie.request(`${eddie.pathOf(tiddler.title)}/conflicts`, init)).json();
}

async function draftsOf(title) {
  const all = [...(await eddie.personal()).values()];
  return all
    .filter((tiddler) => tiddler["draft.of"] === title)
    .map(({ text }) => text)
    .sort();
}

describe("two tabs of one user", () => {
  test("keep one draft each, however often they take turns", async () => {
    const title = "Draft of 'Book'";
    const type = async (text, base) => baseOf(await eddie.put({ title, "draft.of": "Book", text }, base));
    let [one, other] = [NEW, NEW];
    for (const round of [1, 2, 3]) {
      one = await type(`chapter ${round}`, one);
      other = await type(`letter ${round}`, other);
      expect(await draftsOf("Book")).toEqual([`chapter ${round}`, `letter ${round}`]);
    }
    await eddie.delete(title, "_personal", { ...one, "If-Match": `"_personal/x/${one["X-Gate-Base"]}:"` });
    expect(await draftsOf("Book")).toEqual(["letter 3"]);
  });

  test("lose nothing when they save at the same moment", async () => {
    const texts = ["a", "b", "c", "d"];
    await Promise.all(texts.map((text) => eddie.put({ title: "Draft", "draft.of": "Rush", text }, NEW)));
    expect(await draftsOf("Rush")).toEqual(texts);
  });

  test("have their personal tiddlers merged, or else both kept", async () => {
    const put = (text, base) => eddie.put({ title: "$:/mine", text }, base);
    const base = baseOf(await put("a\nb\nc", NEW));
    await put("A\nb\nc", base);
    expect((await (await put("a\nb\nC", base)).json()).text).toBe("A\nb\nC");
    expect((await put("Z\nb\nc", base)).headers.get("X-Gate-Set-Aside")).toBe("yes");
    expect([(await eddie.read("$:/mine")).text, await draftsOf("$:/mine")]).toEqual(["Z\nb\nc", ["A\nb\nC"]]);
  });
});

describe("a conflict", () => {
  async function conflict(title) {
    const base = baseOf(await eddie.put({ title, text: "at noon\nb\nc\nd" }));
    await hana.put({ title, text: "at two\nB\nc\nd" }, base);
    const mine = { title, text: "at one\nb\nc\nD" };
    const refusal = await eddie.put(mine, base);
    expect(outcome(refusal)).toBe("409 clash");
    const theirs = refusal.headers.get("X-Gate-Theirs");
    return {
      base,
      mine,
      keep: (side) => eddie.put(mine, { ...base, "X-Gate-Keep": side, "X-Gate-Theirs": theirs }),
    };
  }

  test.each([
    ["mine", "at one\nB\nc\nD"],
    ["theirs", "at two\nB\nc\nD"],
  ])("is settled by keeping %s, and the other author is told once", async (side, text) => {
    const { keep } = await conflict(side);
    expect((await (await keep(side)).json()).text).toBe(text);
    expect(await mergesOf(hana)).toEqual([{ title: side, user: "eddie", overruled: side === "mine" }]);
    await hana.request(`/team/recipes/team/merges/${side}`, { method: "DELETE", headers: WRITE });
    expect([await mergesOf(hana), await mergesOf(eddie)]).toEqual([[], []]);
  });

  test("is shown without the changes that merge", async () => {
    const { base, mine } = await conflict("Shown");
    const runs = [
      ["both", "at "],
      ["theirs", "two"],
      ["mine", "one"],
      ["both", "\nB\nc\nD"],
    ];
    expect((await conflictsOf(mine, base)).fields).toEqual([{ name: "text", runs }]);
  });

  test("is not settled against a change that its author never saw", async () => {
    const { keep } = await conflict("Later");
    await hana.put({ title: "Later", text: "at three\nB\nc\nd" });
    expect(outcome(await keep("mine"))).toBe("409 clash");
    await hana.put({ title: "Later", text: "at two\nB\nC\nd" });
    expect((await (await keep("mine")).json()).text).toBe("at one\nB\nC\nD");
  });

  test("tells nothing of a tiddler that has been hidden since", async () => {
    const base = baseOf(await eddie.put({ title: "Closed", text: "a" }));
    await eddie.put({ title: "Closed", text: "b" });
    await hana.put({ title: "Closed", tags: "secret", text: "a" }, base);
    expect(await mergesOf(eddie)).toEqual([]);
    expect(await conflictsOf({ title: "Closed" }, base)).toEqual(await conflictsOf({ title: "Never" }, base));
  });
});

describe("an edit of a tiddler that is gone", () => {
  async function rename(from, to, { text = "a\nb\nC", saysSo = true } = {}) {
    await hana.put({ title: to, text });
    await hana.delete(from, "default", saysSo ? { "X-Gate-Renamed-To": encodeURIComponent(to) } : {});
  }
  const begin = async (title, text = "a\nb\nc") => baseOf(await eddie.put({ title, text }));
  const detailOf = async (response) => (await response.json()).detail;

  test("neither brings it back nor renames it, until its author says so", async () => {
    const base = await begin("Deleted");
    await hana.delete("Deleted");
    expect(await detailOf(await eddie.put({ title: "Deleted" }, base))).toMatch(/^hana has deleted/);
    expect(outcome(await eddie.put({ title: "Copy" }, { ...NEW, "X-Gate-From": "Deleted" }))).toBe(
      "409 clash",
    );
    expect(outcome(await eddie.put({ title: "Deleted" }, NEW))).toBe("204");
  });

  test("is noticed when it was deleted on the wiki server", async () => {
    const base = await begin("Direct");
    await team.upstream.delete("Direct");
    expect(outcome(await eddie.put({ title: "Direct" }, base))).toBe("409 clash");
  });

  test("can follow it through renames, and is merged there", async () => {
    const base = await begin("First");
    await rename("First", "Second");
    await rename("Second", "Third");
    expect(await detailOf(await eddie.put({ title: "First" }, base))).toContain("“Third”");
    const followed = await eddie.put(
      { title: "Third", text: "A\nb\nc" },
      { ...base, "X-Gate-From": "First" },
    );
    expect((await followed.json()).text).toBe("A\nb\nC");
  });

  test("finds the title after a script's rename", async () => {
    const base = await begin("Plain", "its own words");
    await rename("Plain", "Moved", { text: "its own words", saysSo: false });
    expect((await conflictsOf({ title: "Plain" }, base)).renamed_to).toBe("Moved");
  });

  test("cannot tell a rename to a hidden title from a deletion", async () => {
    const bases = { Hidden: await begin("Hidden", "one"), Dropped: await begin("Dropped", "two") };
    await rename("Hidden", "HR/zebra");
    await hana.delete("Dropped");
    const answers = Object.entries(bases).map(async ([title, base]) => [
      await detailOf(await eddie.put({ title }, base)),
      await conflictsOf({ title }, base),
    ]);
    expect(await answers[0]).toEqual(await answers[1]);
    const history = await eddie.request(`${eddie.pathOf("Hidden")}/revisions`);
    expect(await history.text()).not.toContain("zebra");
  });
});

test.each([
  ["Renamed", "200", "A\nb\nC"],
  ["HR/Published", "204", "A\nb\nc"],
])(
  "a rename of %s takes another's change along, unless more people would see it",
  async (from, status, text) => {
    const base = baseOf(await hana.put({ title: from, text: "a\nb\nc" }))["X-Gate-Base"];
    await team.as("ada").put({ title: from, text: "a\nb\nC" });
    const title = `Once ${from}`;
    const headers = { ...NEW, "X-Gate-From": encodeURIComponent(from), "X-Gate-From-Base": base };
    expect(outcome(await hana.put({ title, text: "A\nb\nc" }, headers))).toBe(status);
    expect((await hana.read(title)).text).toBe(text);
  },
);

test("a plugin's own change keeps the modifier, unless it changes the text", async () => {
  const tiddler = { title: "Stamped", text: "hers", modified: "20260101000000000" };
  const automatic = { "X-Gate-Automatic": "yes" };
  await hana.put(tiddler);
  await eddie.put({ ...tiddler, id: "1", modified: "20260202000000000" }, automatic);
  expect(await eddie.read("Stamped")).toMatchObject({ ...tiddler, id: "1", modifier: "hana" });
  await eddie.put({ ...tiddler, text: "forged" }, automatic);
  expect((await eddie.read("Stamped")).modifier).toBe("eddie");
});
