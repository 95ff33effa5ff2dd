import { expect, test } from "vitest";
import { confirm } from "../support/confirm.js";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const team = shareTeam({
  tiddlers: [
    { title: "$:/SiteTitle", text: "Notes" },
    { title: "Topic", text: "a tag" },
    { title: "Member", tags: "Topic" },
    { title: "Lunch", text: "at noon" },
  ],
});

test("the import report and the alert name every refused tiddler", async () => {
  const hana = await team.open("hana");
  const tiddlers = [
    { title: "Fine" },
    ...["One", "//Two//"].map((title) => ({ title, tags: "$:/tags/Macro" })),
  ];
  await hana.send("tm-import-tiddlers", JSON.stringify(tiddlers));
  const report = hana.frame("$:/Import");
  await report.getByRole("button", { name: "Import", exact: true }).first().click();
  await soon(() => report.textContent()).toMatch(/not imported.*“\/\/Two\/\/”.*“One”.*were imported/s);
  expect(await report.locator("ol li").allTextContents()).toEqual(["Fine"]);
  expect(await hana.page.locator(".tc-alert").textContent()).toMatch(/“One”.*“\/\/Two\/\/”/s);
  await soon(() => hana.page.evaluate(() => $tw.syncer.isDirty())).toBe(false);
  expect(await hana.page.locator("body").innerText()).not.toContain("saved as personal");
});

test("a double click on Save leaves no tiddler with the title of the draft", async () => {
  const hana = await team.open("hana");
  await hana.create({ title: "HR/Twice", text: "one" });
  await hana.beginEdit("HR/Twice");
  await hana.type({ text: "two" });
  await hana.page.evaluate(() => {
    $tw.utils.getAnimationDuration = () => 1000;
  });
  await hana.editor.getByTitle("Confirm changes to this tiddler").dblclick({ delay: 50 });
  await soon(async () => (await team.upstream.get("HR/Twice"))?.text).toBe("two");
  await hana.synced();
  expect((await hana.titles()).filter((title) => title.includes("Twice"))).toEqual(["HR/Twice"]);
});

test("a rename retags other tiddlers only once it is saved", async () => {
  const eddie = await team.open("eddie");
  await eddie.send("tm-rename-tiddler", undefined, { from: "Topic", to: "HR/Topic" });
  await eddie.refusal.or(eddie.page.locator(".tc-alert")).waitFor();
  await soon(() => eddie.page.evaluate(() => $tw.syncer.isDirty())).toBe(false);
  expect((await team.upstream.get("Member")).tags).toBe("Topic");
  await eddie.send("tm-rename-tiddler", undefined, { from: "Topic", to: "Subject" });
  await soon(async () => (await team.upstream.get("Member")).tags).toBe("Subject");
});

test("a refused restore is not called restored, and the address for confirming is a link", async () => {
  const ada = await team.open("ada");
  await team.upstream.put({ title: "Tool", type: "application/javascript", text: "old" });
  await confirm(team.as("ada"));
  await team.as("ada").put({ title: "Tool", text: "plain" });
  team.gateway.advanceClock(60 * 60 * 1000);
  await soon(() => ada.text("Tool")).toBe("plain");
  await ada.show("Tool");
  await ada.frame("Tool").getByRole("button", { name: "History" }).click();
  await ada
    .frame("Tool")
    .getByRole("button", { name: /^Restore/ })
    .click();
  await soon(() => ada.frame("Tool").locator(".tg-outcome").textContent()).toMatch(/^The gateway needs you/);
  expect(await ada.text("Tool")).toBe("plain");

  await ada.add({ title: "other.js", type: "application/javascript", text: "" });
  expect(await ada.page.locator(".tc-alert a").getAttribute("href")).toBe("/_gate/confirm");
});

test("a save that stays personal is said to, once, unless it is a matter of taste", async () => {
  const eddie = await team.open("eddie");
  await eddie.add({ title: "$:/palette", text: "$:/palettes/Nord" });
  await eddie.add({ title: "$:/SiteTitle", text: "Ours" });
  await eddie.synced();
  await soon(eddie.notices).toEqual([expect.stringMatching(/^“\$:\/SiteTitle” is saved as personal/)]);
  await eddie.page.getByRole("button", { name: "OK", exact: true }).click();
  await eddie.add({ title: "$:/SiteTitle", text: "Ours again" });
  await eddie.synced();
  expect(await eddie.notices()).toEqual([]);
});

/** Runs in the page. The lowest contrast of any text in the view of a conflict, as WCAG measures it. */
function lowestContrast() {
  const pen = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  function paint(colour) {
    pen.fillStyle = colour;
    pen.fillRect(0, 0, 1, 1);
    const linear = [...pen.getImageData(0, 0, 1, 1).data].map(
      (value) => ((value / 255 + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2] + 0.05;
  }
  const paintBehind = (node) =>
    node ? paintBehind(node.parentElement) && paint(getComputedStyle(node).backgroundColor) : paint("white");
  const contrasts = [...document.querySelectorAll(".tg-sync-refusal :is(p, pre, ins, del, button)")].map(
    (node) => {
      const [ground, text] = [paintBehind(node), paint(getComputedStyle(node).color)];
      return Math.max(ground / text, text / ground);
    },
  );
  return Math.min(...contrasts);
}

test("a conflict can be read in every palette, and on a phone no banner covers the editor's buttons", async () => {
  const hana = await team.open("hana", { viewport: { width: 375, height: 667 } });
  await hana.beginEdit("Lunch");
  await hana.type({ text: "at one" });
  await team.as("eddie").put({ title: "Lunch", text: "at two" });
  await hana.save();
  await hana.refusal.locator("del").waitFor();
  const unreadable = {};
  for (const palette of await hana.page.evaluate(() => $tw.wiki.getTiddlersWithTag("$:/tags/Palette"))) {
    await hana.add({ title: "$:/palette", text: palette });
    await hana.page.evaluate(() => new Promise((resolve) => $tw.utils.nextTick(resolve)));
    const contrast = await hana.page.evaluate(lowestContrast);
    if (contrast < 4.5) unreadable[palette] = contrast;
  }
  expect(unreadable).toEqual({});

  await hana.context.setOffline(true);
  await hana.banner.waitFor();
  const controls = hana.editor.locator(".tc-tiddler-controls");
  await controls.evaluate((node) => node.scrollIntoView());
  const [buttons, banner] = [await controls.boundingBox(), await hana.banner.boundingBox()];
  expect(buttons.y + buttons.height).toBeLessThan(banner.y);
});
