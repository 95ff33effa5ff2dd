import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { confirm } from "../support/confirm.js";
import { outcome, startTeam, WRITE } from "../support/team.js";

const DAY = 24 * 60 * 60 * 1000;

let team;
let eddie;
let hana;
beforeAll(async () => {
  team = await startTeam({ settings: { more: "[limits]\nhistory_mb = 12\n[server]\nsession_days = 400" } });
  [eddie, hana] = [team.as("eddie"), team.as("hana")];
});
afterAll(() => team.stop());

const revisions = (client, title, rest = "") => client.request(`${client.pathOf(title)}/revisions${rest}`);
const texts = async (client, title) =>
  (await (await revisions(client, title)).json()).map(({ text }) => text);
const deleted = async (client) => (await client.request("/team/recipes/team/deleted.json")).json();
const revisionOf = (response) => /\/(\d+):"$/.exec(response.headers.get("ETag"))[1];

async function purgeConfirmed(title, rest = "") {
  const ada = await team.gateway.login("ada");
  await confirm(ada);
  return ada.request(`${eddie.pathOf(title)}/revisions${rest}`, { method: "DELETE", headers: WRITE });
}

describe("clashes", () => {
  test("with no condition the later save wins, and both texts can be retrieved", async () => {
    await eddie.put({ title: "Welcome", text: "one" });
    await hana.put({ title: "Welcome", text: "two" });
    expect(await texts(team.as("rita"), "Welcome")).toEqual(["two", "one", "Hello, team"]);
  });

  test("If-Match and If-None-Match are enforced when sent", async () => {
    const first = (await eddie.put({ title: "Guarded", text: "1" }, { "If-None-Match": "*" })).headers.get(
      "ETag",
    );
    const second = await eddie.put({ title: "Guarded", text: "2" }, { "If-Match": first });
    for (const response of [
      await hana.put({ title: "Guarded", text: "3" }, { "If-Match": first }),
      await hana.put({ title: "Guarded", text: "3" }, { "If-None-Match": "*" }),
      await hana.put({ title: "Absent" }, { "If-Match": "*" }),
      await hana.put({ title: "Own", "draft.of": "x" }, { "If-Match": first }),
      await hana.delete("Guarded", "main", { "If-Match": first }),
    ]) {
      expect(outcome(response)).toBe("412 precondition_failed");
    }
    expect(outcome(await hana.delete("Guarded", "main", { "If-Match": second.headers.get("ETag") }))).toBe(
      "204",
    );
  });

  test("saves from one version merge, unless they overlap", async () => {
    const base = {
      "X-Gate-Base": revisionOf(await eddie.put({ title: "List", text: "a\nb\nc", modified: "20260101" })),
    };
    expect(outcome(await eddie.put({ title: "List", text: "A\nb\nc" }, base))).toBe("204");
    const merged = await hana.put({ title: "List", text: "a\nb\nC" }, base);
    expect(await merged.json()).toMatchObject({
      text: "A\nb\nC",
      modifier: "hana",
      revision: revisionOf(merged),
    });
    expect(outcome(await hana.put({ title: "List", text: "Z\nb\nc" }, base))).toBe("409 clash");
    expect(await texts(eddie, "List")).toEqual(["A\nb\nC", "a\nb\nC", "A\nb\nc", "a\nb\nc"]);
  });

  test("two new tiddlers of one title clash, but a plugin's tiddler is no rival", async () => {
    const base = { "X-Gate-Base": "none" };
    expect(outcome(await team.as("ada").put({ title: "GettingStarted", text: "mine" }, base))).toBe("204");
    expect(outcome(await hana.put({ title: "GettingStarted", text: "hers" }, base))).toBe("409 clash");
  });

  test("a text with Windows line ends merges, though editors send it back without them", async () => {
    await team.upstream.put({ title: "Imported", text: "a\r\nb\r\nc" });
    const base = { "X-Gate-Base": revisionOf(await hana.put(await team.upstream.get("Imported"))) };
    await eddie.put({ title: "Imported", text: "A\nb\nc" }, base);
    expect(outcome(await hana.put({ title: "Imported", text: "a\nb\nC" }, base))).toBe("200");
    expect((await eddie.read("Imported")).text).toBe("A\nb\nC");
  });

  test("a save that is sent again neither doubles a line nor undoes what was made of it", async () => {
    const base = { "X-Gate-Base": revisionOf(await eddie.put({ title: "Again", text: "a\nb" })) };
    const sendMine = () => eddie.put({ title: "Again", text: "a\nnew\nb" }, base);
    const mine = revisionOf(await sendMine());
    for (const text of ["a\nnew\nB", "a\nnewer\nb"]) {
      await hana.put({ title: "Again", text });
      const again = await sendMine();
      expect([again.headers.get("X-Gate-Unmerged"), (await again.json()).text]).toEqual([mine, text]);
      expect(await eddie.read("Again")).toMatchObject({ text, modifier: "hana" });
    }
  });

  test("a hidden version is no base for a merge", async () => {
    const base = revisionOf(await hana.put({ title: "Opened", tags: "secret", text: "zebra\nb" }));
    await hana.put({ title: "Opened", text: "a\nb" });
    const guess = await eddie.put({ title: "Opened", text: "zebra\nB" }, { "X-Gate-Base": base });
    expect(outcome(guess)).toBe("409 clash");
  });

  test("a revision never stands for two texts, across restarts", async () => {
    const seen = [];
    for (const text of ["first", "second"]) {
      await team.upstream.restart();
      await team.gateway.restart();
      await team.upstream.put({ title: "Restarted", text });
      seen.push((await eddie.read("Restarted")).revision);
    }
    expect(seen[0]).not.toBe(seen[1]);
  });
});

describe("history", () => {
  test("names who saved and who deleted, whatever the tiddler claims", async () => {
    await eddie.put({ title: "Gone", text: "soon", modified: "19990101000000000" });
    await hana.delete("Gone");
    const [version] = await (await revisions(eddie, "Gone")).json();
    expect(version).toMatchObject({
      text: "soon",
      bag: "main",
      _version: { saved_by: "eddie", deleted_by: "hana" },
    });
    expect(version._version.saved_at).not.toContain("1999");
    expect((await (await revisions(eddie, "Gone", `/${version.revision}`)).json()).text).toBe("soon");
    expect((await deleted(eddie)).map(({ title }) => title)).toContain("Gone");
    await eddie.put({ title: "Gone", text: "back" });
    expect((await deleted(eddie)).map(({ title }) => title)).not.toContain("Gone");
  });

  test("is shown only to those who may read both the version and the tiddler now", async () => {
    await hana.put({ title: "Moving", text: "public" });
    await hana.put({ title: "Moving", tags: "secret", text: "zebra" });
    const missing = await (await revisions(eddie, "Never written")).json();
    expect((await (await revisions(eddie, "Moving")).json()).detail).toBe(missing.detail);
    await hana.delete("Moving");
    expect(outcome(await revisions(eddie, "Moving"))).toBe("404 not_found");
    expect(JSON.stringify(await deleted(eddie))).not.toContain("Moving");
    await hana.put({ title: "Moving", text: "public again" });
    expect(await texts(eddie, "Moving")).toEqual(["public again", "public"]);
    expect(await texts(hana, "Moving")).toEqual(["public again", "zebra", "public"]);
  });

  test("can be purged by an admin, down to the database", async () => {
    const { secret } = await team.gateway.accounts.tokens.create("ada", { scopes: ["write"] });
    const purge = (client, rest, headers) =>
      client.request(`${eddie.pathOf("Keys")}/revisions${rest}`, { method: "DELETE", headers });
    await eddie.put({ title: "Keys", text: "harmless" });
    const pasted = revisionOf(await eddie.put({ title: "Keys", text: "hunter2" }));
    expect(outcome(await purge(eddie, "", WRITE))).toBe("403 purge_denied");
    expect(outcome(await purge(team.as(), `/${pasted}`, { "X-Gate-Token": secret }))).toBe(
      "409 version_is_current",
    );
    await eddie.put({ title: "Keys", text: "redacted" });
    expect(outcome(await purge(team.as(), `/${pasted}`, { "X-Gate-Token": secret }))).toBe("204");
    expect(await texts(eddie, "Keys")).toEqual(["redacted", "harmless"]);
    const left = { text: "SELECT 1 FROM version_parts WHERE content LIKE '%hunter2%'", values: [] };
    expect(await team.gateway.database.query(left)).toEqual([]);
  });

  test("still lists a deleted tiddler once its last version is purged", async () => {
    await eddie.put({ title: "Pasted", text: "notes" });
    const last = revisionOf(await eddie.put({ title: "Pasted", text: "notes and a key" }));
    await hana.delete("Pasted");
    expect(outcome(await purgeConfirmed("Pasted", `/${last}`))).toBe("204");
    const listed = (await deleted(eddie)).find(({ title }) => title === "Pasted");
    expect(listed?._version.deleted_by).toBe("hana");
    expect(await texts(eddie, "Pasted")).toEqual(["notes"]);
  });

  test("keeps earlier versions hidden when the one that hid them is to be purged", async () => {
    await hana.put({ title: "Withdrawn", text: "zebra" });
    const last = revisionOf(await hana.put({ title: "Withdrawn", tags: "secret", text: "zebra" }));
    await hana.delete("Withdrawn");
    expect(outcome(await purgeConfirmed("Withdrawn", `/${last}`))).toBe("409 version_hides_others");
    expect(outcome(await revisions(eddie, "Withdrawn"))).toBe("404 not_found");
    expect(outcome(await purgeConfirmed("Withdrawn"))).toBe("204");
  });

  test("thins out with age", async () => {
    const saveThenWait = async (text, days) => {
      await eddie.put({ title: "Diary", text });
      team.gateway.advanceClock(days * DAY);
    };
    // To the start of one of the 30-day periods, so that the days below fall into the same one.
    team.gateway.advanceClock(30 * DAY - (Date.now() % (30 * DAY)) + 60_000);
    for (const [text, days] of [
      ["1a", 0],
      ["1b", 1],
      ["2", 20],
      ["3a", 0],
      ["3b", 1],
    ])
      await saveThenWait(text, days);
    await saveThenWait("4", 100);
    expect(await texts(eddie, "Diary")).toEqual(["4", "3b", "3a", "2", "1b"]);
    await saveThenWait("5", 0);
    expect(await texts(eddie, "Diary")).toEqual(["5", "4"]);
  });

  test("keeps a text of long standing that was replaced or deleted on the day of a later one", async () => {
    await team.upstream.put({ title: "Heirloom", text: "ten years", modified: "20160101000000000" });
    await eddie.put({ title: "Reused", text: "first use" });
    team.gateway.advanceClock(2 * DAY);
    await eddie.put({ title: "Heirloom", text: "oops" });
    await eddie.delete("Reused");
    await eddie.put({ title: "Reused", text: "second use" });
    team.gateway.advanceClock(15 * DAY);
    await eddie.put({ title: "Any", text: "sets off the thinning" });
    expect(await texts(eddie, "Heirloom")).toEqual(["oops", "ten years"]);
    expect(await texts(eddie, "Reused")).toEqual(["second use", "first use"]);
  });

  test("holds large versions whole, and stays within its limit", async () => {
    const big = (letter) => letter.repeat(5 * 1024 * 1024);
    for (const letter of "abc") await eddie.put({ title: "Big", text: big(letter) });
    const kept = await texts(eddie, "Big");
    expect(kept.map((text) => text === big(text[0]) && text[0])).toEqual(["c", "b"]);
  });
});
