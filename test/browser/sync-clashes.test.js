import { expect, test } from "vitest";
import { soon } from "../support/wiki-page.js";
import { holdReplies, shareTeam } from "./sync.support.js";

const team = shareTeam();
const LINES = "one\n\ntwo\n\nthree";

async function openOn(name, title) {
  await team.as("hana").put({ title, text: LINES });
  return team.open(name);
}

test("two people's changes to different lines are merged, though one had loaded underneath", async () => {
  const [eddie, hana] = [await openOn("eddie", "Plan"), await team.open("hana")];
  await eddie.beginEdit("Plan");
  await hana.edit("Plan", { text: "ONE\n\ntwo\n\nthree" });
  await soon(() => eddie.text("Plan")).toContain("ONE");
  await eddie.type({ text: "one\n\ntwo\n\nTHREE" });
  await eddie.finish();
  for (const wiki of [eddie, hana]) await soon(() => wiki.text("Plan")).toBe("ONE\n\ntwo\n\nTHREE");
  await eddie.synced();
  expect(Object.keys(await team.upstream.get("Plan")).filter((name) => /^draft/.test(name))).toEqual([]);
  expect([await team.draftsOf("eddie", "Plan"), eddie.faults]).toEqual([[], []]);
});

test("after a clash both texts outlast a reload, and the later author chooses", async () => {
  const eddie = await openOn("eddie", "Menu");
  async function clash(mine, theirs) {
    await eddie.beginEdit("Menu");
    await eddie.type({ text: mine });
    await team.as("hana").put({ title: "Menu", text: theirs });
    await eddie.save();
    await soon(() => eddie.refusal.locator(".tc-diff-delete").allTextContents()).toEqual([theirs]);
    expect(await eddie.refusal.locator(".tc-diff-insert").allTextContents()).toEqual([mine]);
  }
  const choose = (name) => eddie.refusal.getByRole("button", { name }).click();

  await clash("fish", "okra");
  await eddie.synced();
  await eddie.page.reload();
  await eddie.started();
  expect([await eddie.text("Menu"), await team.draftsOf("eddie", "Menu")]).toEqual(["okra", ["fish"]]);
  await eddie.beginEdit("Menu");
  await choose("Keep mine");
  await soon(() => team.stored("Menu")).toBe("fish");

  await clash("pie", "dal");
  await choose("Keep theirs");
  await soon(() => eddie.frame("Menu").textContent()).toContain("dal");

  await clash("egg", "rum");
  await choose("Go on editing");
  await eddie.type({ text: "egg and rum" });
  await eddie.finish();
  await eddie.synced();
  expect([await team.stored("Menu"), await team.draftsOf("eddie", "Menu")]).toEqual(["egg and rum", []]);
});

test("a draft remembers across a reload which version it began from", async () => {
  const eddie = await openOn("eddie", "Trip");
  await eddie.beginEdit("Trip");
  await eddie.type({ text: `${LINES}\n\nfour` });
  await eddie.synced();
  await team.as("hana").put({ title: "Trip", text: `zero\n\n${LINES}` });
  await eddie.page.reload();
  await eddie.started();
  await eddie.edit("Trip", {});
  await soon(() => team.stored("Trip")).toBe(`zero\n\n${LINES}\n\nfour`);
});

test.each(["late", "lost"])("a lone editor whose reply is %s gets no false alarm", async (fate) => {
  const eddie = await openOn("eddie", fate);
  const held = await holdReplies(eddie.page, fate);
  await eddie.edit(fate, { text: "first" });
  await soon(() => held.count).toBe(1);
  await eddie.edit(fate, { text: "second" });
  await eddie.beginEdit(fate);
  held.release(fate);
  await soon(() => team.stored(fate)).toBe("second");
  await eddie.type({ text: "third" });
  await eddie.finish();
  await eddie.synced();
  expect([await team.stored(fate), eddie.faults]).toEqual(["third", []]);
});

test("what is typed while a merge is on its way is kept, with the other's change", async () => {
  const eddie = await openOn("eddie", "List");
  const held = await holdReplies(eddie.page, "List");
  await eddie.beginEdit("List");
  await team.as("hana").put({ title: "List", text: "ONE\n\ntwo\n\nthree" });
  await eddie.type({ text: "one\n\ntwo\n\n3" });
  await eddie.finish();
  await soon(() => held.count).toBe(1);
  await eddie.edit("List", { text: "one\n\ntwo\n\n33" });
  held.release();
  await soon(() => eddie.text("List")).toBe("ONE\n\ntwo\n\n33");
  expect([await team.stored("List"), eddie.faults]).toEqual(["ONE\n\ntwo\n\n33", []]);
});
