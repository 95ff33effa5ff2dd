import { afterAll, beforeAll, expect, test } from "vitest";
import { outcome, startTeam } from "../support/team.js";

const lines = (first, last) => `${first}\nb\nc\nd\n${last}`;

let team;
beforeAll(async () => {
  team = await startTeam({
    tiddlers: ["Unseen", "Seen", "Twice"].map((title) => ({ title, text: lines("a", "e") })),
  });
});
afterAll(() => team.stop());

test.for(["Fresh", "$:/fresh", "GettingStarted", "$:/SiteSubtitle"])(
  "a save that may only create %s does not replace what was just written on the upstream",
  async (title) => {
    const ada = team.as("ada");
    await ada.titles();
    await team.upstream.put({ title, text: "written directly" });
    expect(outcome(await ada.put({ title, text: "mine" }, { "If-None-Match": "*" }))).toBe(
      "412 precondition_failed",
    );
    expect((await ada.read(title)).text).toBe("written directly");
  },
);

test("a save that may only create still covers a plugin's tiddler, also after that was covered before", async () => {
  const ada = team.as("ada");
  const create = () => ada.put({ title: "$:/SiteTitle", text: "Ours" }, { "If-None-Match": "*" });
  expect(outcome(await create())).toBe("204");
  expect(outcome(await ada.delete("$:/SiteTitle"))).toBe("204");
  expect(outcome(await create())).toBe("204");
});

test("what a save replaces right after it was written on the upstream is in the history", async () => {
  const ada = team.as("ada");
  await ada.titles();
  await team.upstream.put({ title: "Brief", text: "written directly" });
  await ada.put({ title: "Brief", text: "mine" });
  const versions = await (await ada.request(`${ada.pathOf("Brief")}/revisions`)).json();
  expect(versions.map(({ text }) => text)).toEqual(["mine", "written directly"]);
});

test.for([
  ["Unseen", 0],
  ["Seen", 1],
  ["Twice", 2],
])("an edit of %s, which the gateway never saved, merges with a direct change", async ([title, looks]) => {
  const ada = team.as("ada");
  const { revision } = await ada.read(title);
  for (let look = 1; look <= looks; look++) {
    await team.upstream.put({ title, text: lines(`change ${look}`, "e") });
    team.gateway.advanceClock(5000);
    expect((await ada.read(title)).text).toContain(`change ${look}`);
  }
  await team.upstream.put({ title, text: lines("theirs", "e") });
  expect(outcome(await ada.put({ title, text: lines("a", "mine") }, { "X-Gate-Base": revision }))).toBe(
    "200",
  );
  expect((await team.upstream.get(title)).text).toBe(lines("theirs", "mine"));
});
