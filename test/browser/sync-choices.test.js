import { expect, test } from "vitest";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const team = shareTeam({ tiddlers: [{ title: "Untyped", text: "Meet at noon\nBring tea\n\nEnd" }] });

test("two tabs that edit one tiddler, or each press +, keep both texts", async () => {
  await team.as("hana").put({ title: "Book", text: "Once" });
  const first = await team.open("eddie");
  await first.beginEdit("Book");
  await first.synced();
  const second = await first.newTab();
  await second.edit("Untyped", {});
  await second.beginEdit("Book");
  await first.type({ text: "Once upon a chapter" });
  await first.synced();
  await second.type({ text: "Once!" });
  await second.synced();
  await second.finish();
  await second.synced();
  expect(await team.stored("Book")).toBe("Once!");
  expect(await team.draftsOf("eddie", "Book")).toEqual(["Once upon a chapter"]);
  expect(await second.notices()).toEqual([expect.stringContaining("another tab")]);
  await first.send("tm-close-all-tiddlers");
  await second.send("tm-close-all-tiddlers");

  await first.context.setOffline(true);
  for (const [index, tab] of [first, second].entries()) {
    await tab.page.getByTitle("Create a new tiddler").click();
    await tab.type({ text: `note ${index}` });
  }
  await first.context.setOffline(false);
  await soon(async () => (await team.draftsOf("eddie", "New Tiddler")).sort()).toEqual(["note 0", "note 1"]);
});

test("a choice, or a text combined by hand, settles only what clashes, and both people are told", async () => {
  const [eddie, hana] = [await team.open("ada"), await team.open("hana")];
  async function clash(mine, theirs) {
    await eddie.beginEdit("Untyped");
    await eddie.type({ text: mine });
    await team.as("hana").put({ title: "Untyped", text: theirs });
    await eddie.save();
    await eddie.refusal.locator("del").first().waitFor();
  }
  async function settledAs(text) {
    await soon(() => eddie.text("Untyped")).toBe(text);
    await eddie.synced();
    expect([await team.stored("Untyped"), await eddie.editor.count()]).toEqual([text, 0]);
  }

  await clash("Meet at nine\nBring tea\n\nEnd", "Meet at noontime\nBring cake\n\nEnd");
  expect(await eddie.refusal.locator("b, del, ins").allTextContents()).toEqual(["text", "noontime", "nine"]);
  await eddie.choose("Keep mine");
  await settledAs("Meet at nine\nBring cake\n\nEnd");
  expect(await eddie.notices()).toEqual(["Your changes to “Untyped” were merged with those of hana."]);
  await soon(hana.notices).toEqual([expect.stringMatching(/^ada changed the same part of “Untyped”/)]);

  await clash("Meet at ten\nBring cake\n\nBye", "Meet at six\nBring cake\n\nEnd");
  await eddie.choose("Keep theirs");
  await settledAs("Meet at six\nBring cake\n\nBye");

  await clash("Meet at one\nBring cake\n\nBye", "Meet at two\nBring cake\n\nCiao");
  await eddie.type({ text: "Meet at one or two\nBring cake\n\nBye" });
  await eddie.save();
  await settledAs("Meet at one or two\nBring cake\n\nCiao");
});

test("someone who edits a renamed or deleted tiddler is told, and chooses", async () => {
  await team.as("hana").put({ title: "Old", text: "a\nb\nc" });
  const [ada, hana] = [await team.open("ada"), await team.open("hana")];
  await ada.beginEdit("Old");
  await ada.type({ text: "A\nb\nc" });
  await hana.edit("Old", { title: "New", text: "a\nb\nC" });
  await hana.synced();
  await ada.save();
  await soon(() => ada.refusal.textContent()).toContain("hana has renamed this tiddler to “New”");
  await ada.choose("Save my changes in “New”");
  await soon(() => ada.text("New")).toBe("A\nb\nC");
  await ada.synced();
  expect(await team.stored("Old")).toBeUndefined();

  for (const [title, newTitle] of [
    ["New", "Newer"],
    ["Newer", "Newer"],
  ]) {
    await ada.beginEdit(title);
    await ada.type({ title: newTitle, text: `still ${title}` });
    await team.as("hana").delete(title);
    await soon(() => ada.text(title)).toBeUndefined();
    await ada.save();
    await soon(() => ada.refusal.textContent()).toContain("hana has deleted");
    expect(await team.stored(newTitle)).toBeUndefined();
    await ada.choose(`Save as a new tiddler “${newTitle}”`);
    await soon(() => team.stored(newTitle)).toBe(`still ${title}`);
    await ada.synced();
  }
});

test("a rename takes along what someone has saved under the old title meanwhile", async () => {
  await team.as("hana").put({ title: "Before", text: "a\nb\nc" });
  const ada = await team.open("ada");
  await ada.beginEdit("Before");
  await ada.type({ title: "After", text: "A\nb\nc" });
  await team.as("hana").put({ title: "Before", text: "a\nb\nC" });
  await ada.finish();
  await ada.synced();
  expect([await team.stored("Before"), await team.stored("After")]).toEqual([undefined, "A\nb\nC"]);
});
