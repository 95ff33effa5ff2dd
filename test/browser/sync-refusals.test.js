import { expect, test } from "vitest";
import { PASSWORD } from "../support/gateway.js";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const team = shareTeam({
  settings: { more: "[limits]\ntiddler_mb = 1" },
  listen: ["root-tiddler=$:/core/save/lazy-all"],
  tiddlers: ["Notes", "Old", "Kept", "Lazy", "Renamed", "Stale"].map((title) => ({
    title,
    text: `Text of ${title}`,
  })),
});

test("a refused rename says why, keeps the text as a draft, deletes nothing and blocks nothing", async () => {
  const eddie = await team.open("eddie");
  await eddie.beginEdit("Old");
  await eddie.type({ title: "HR/<b>Old</b>", text: "my words" });
  await eddie.save();
  await soon(() => eddie.refusal.textContent()).toMatch(/Not saved.*hr/);
  await eddie.add({ title: "Next", text: "goes through" });
  await eddie.synced();
  expect([await team.stored("Old"), await eddie.text("Old")]).toEqual(["Text of Old", "Text of Old"]);
  expect(await team.draftsOf("eddie", "HR/<b>Old</b>")).toEqual(["my words"]);
  expect(await team.stored("Next")).toBe("goes through");

  await eddie.type({ title: "New" });
  await eddie.finish();
  await eddie.synced();
  expect([await team.stored("Old"), await team.stored("New")]).toEqual([undefined, "my words"]);
});

test("whatever the gateway cannot store stays as a draft, beside any that was there", async () => {
  const eddie = await team.open("eddie");
  await eddie.beginEdit("Notes");
  await eddie.type({ text: "open draft" });
  await eddie.add({ title: "Notes", tags: "secret", text: "by a button" });
  for (const title of [".", "..", "constructor"]) await eddie.add({ title, text: `in ${title}` });
  await eddie.add({ title: "Huge", text: "x".repeat(1_100_000) });
  await eddie.add({ title: "Small", text: "fits" });

  await soon(() => team.stored("Small")).toBe("fits");
  await soon(async () => (await team.draftsOf("eddie", "Notes")).sort()).toEqual([
    "by a button",
    "open draft",
  ]);
  for (const title of [".", "..", "constructor"]) {
    await soon(() => team.draftsOf("eddie", title)).toEqual([`in ${title}`]);
  }
  await soon(() => eddie.text("Draft of 'Huge' by eddie").then((text) => text?.length)).toBe(1_100_000);
  expect([await eddie.text("Notes"), await eddie.text("Huge")]).toEqual(["Text of Notes", undefined]);
  expect(await eddie.page.locator(".tc-alert").count()).toBe(1);
  expect(await eddie.page.evaluate(() => $tw.syncer.isDirty())).toBe(true);
});

test("a refused or stale deletion brings the tiddler back and says why", async () => {
  const rita = await team.open("rita");
  await rita.send("tm-delete-tiddler", "Kept");
  await soon(() => rita.page.locator(".tc-alert").textContent()).toContain("“Kept” was not deleted");
  expect(await rita.titles()).toContain("Kept");

  const eddie = await team.open("eddie");
  await eddie.beginEdit("Stale");
  await eddie.editor.waitFor();
  await team.as("hana").put({ title: "Stale", text: "worth keeping" });
  await eddie.editor.getByTitle("Delete this tiddler").click();
  await soon(() => eddie.page.locator(".tc-alert").textContent()).toContain("Someone has changed it");
  await soon(() => eddie.text("Stale")).toBe("worth keeping");
});

test("a tiddler whose text has not loaded keeps it when edited or renamed", async () => {
  const hana = await team.open("hana");
  expect([await hana.text("Lazy"), await hana.text("Renamed")]).toEqual([undefined, undefined]);
  await hana.send("tm-rename-tiddler", undefined, { from: "Renamed", to: "Moved" });
  await hana.send("tm-edit-tiddler", "Lazy");
  await soon(() => hana.text("Draft of 'Lazy' by hana")).toBe("Text of Lazy");
  await hana.synced();
  expect([await team.stored("Renamed"), await team.stored("Moved")]).toEqual([undefined, "Text of Renamed"]);
});

test("code is saved once its author has confirmed in another tab", async () => {
  const ada = await team.open("ada");
  await ada.add({ title: "Tool", "draft.of": "tool.js", "draft.title": "tool.js", type: "text/javascript" });
  await ada.send("tm-save-tiddler", "Tool");
  const [tab] = await Promise.all([
    ada.context.waitForEvent("page"),
    ada.refusal.getByRole("link", { name: "Confirm that it is you" }).click(),
  ]);
  await tab.fill("input[type=password]", PASSWORD);
  await Promise.all([
    tab.waitForResponse((response) => response.request().method() === "POST"),
    tab.press("input[type=password]", "Enter"),
  ]);
  await ada.refusal.getByRole("button", { name: "Save again" }).click();
  await soon(() => team.upstream.get("tool.js")).toMatchObject({ modifier: "ada" });
});
