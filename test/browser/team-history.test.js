import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { PASSWORD } from "../support/gateway.js";
import { startTeam } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg==";

let browser;
let team;
beforeAll(async () => {
  [browser, team] = await Promise.all([launchBrowser(), startTeam()]);
});
afterAll(() => Promise.all([browser.close(), team.stop()]));

const open = (name) => openWiki(browser, `${team.gateway.url}/team/`, name);
const stored = (title) => soon(() => team.upstream.get(title));

async function openHistory(wiki, title) {
  await wiki.show(title);
  await wiki.frame(title).getByRole("button", { name: "History", exact: true }).press("Enter");
  const panel = wiki.frame(title).locator(".tg-history");
  return {
    panel,
    rows: panel.locator("li"),
    marked: (tag) => soon(() => panel.locator(tag).allTextContents()),
  };
}

test("versions are listed, compared as plain text, and restored as a new edit", async () => {
  const title = "Plan/50% {{x}}?";
  await team.as("hana").put({ title, text: "walrus <b>bold</b> {{Welcome}}", colour: "red" });
  await team.as("ada").put({ title, text: "second" });
  await team.as("hana").put({ title, text: "third", size: "big" });
  const eddie = await open("eddie");
  const { panel, rows, marked } = await openHistory(eddie, title);
  await marked("del").toEqual(["second"]);
  await marked("ins").toEqual(["third", "size", "big"]);
  const lines = await rows.locator(".tg-version").allTextContents();
  expect(lines.map((line) => /\d:\d\d by (hana|ada)/.exec(line)[1])).toEqual(["hana", "ada", "hana"]);
  expect(await panel.getByRole("button", { name: /Purge/ }).count()).toBe(0);

  await rows.nth(1).getByLabel(/^From/).press("ArrowDown");
  await marked("del").toEqual(["walrus <b>bold</b> {{Welcome}}", "colour", "red"]);
  const everyTiddler = await eddie.page.evaluate(() => $tw.wiki.getTiddlersAsJson("[all[tiddlers]]"));
  expect(everyTiddler).not.toContain("walrus");

  await rows
    .nth(2)
    .getByRole("button", { name: /^Restore/ })
    .click();
  await stored(title).toMatchObject({ colour: "red", modifier: "eddie" });
  expect(Object.keys(await team.upstream.get(title)).filter((name) => /size|_version/.test(name))).toEqual(
    [],
  );
  await soon(() => rows.count()).toBe(4);
  await eddie.synced();

  await eddie.send("tm-logout");
  await soon(() => eddie.page.locator("body").innerText()).toContain("You are logged out");
  expect(await eddie.page.locator(".tg-history").count()).toBe(0);
});

test("images are shown side by side, and restoring asks before it widens the audience", async () => {
  const drawing = '<svg xmlns="http://www.w3.org/2000/svg" width="2" height="2" fill="#f00"/>';
  await team.as("hana").put({ title: "Logo", type: "image/png", text: PIXEL });
  await team.as("hana").put({ title: "Logo", type: "image/svg+xml", text: drawing, tags: "secret" });
  const hana = await open("hana");
  const { panel } = await openHistory(hana, "Logo");
  const widths = () =>
    panel.locator("img").evaluateAll((images) => images.map((image) => image.naturalWidth));
  await soon(widths).toEqual([1, 2]);
  expect(await panel.textContent()).not.toContain(PIXEL);

  const asking = hana.page.waitForEvent("dialog");
  await panel.getByRole("button", { name: /^Restore/ }).click();
  expect((await asking).message()).toContain("readable by everyone logged in");
  await stored("Logo").toMatchObject({ type: "image/png", text: PIXEL });
});

test("a deleted tiddler is found and restored, and a hidden one is not listed", async () => {
  for (const title of ["Lunch", "Old <i>menu</i>", "HR/zebra gone"]) {
    await team.as("hana").put({ title, text: "Soup" });
    await team.as("hana").delete(title);
  }
  const eddie = await open("eddie");
  await eddie.page.getByRole("tab", { name: "More" }).click();
  await eddie.page.getByRole("tab", { name: "Deleted" }).click();
  const list = eddie.page.locator(".tg-deleted");
  const titles = () => soon(() => list.locator(".tg-link").allTextContents());
  await titles().toEqual(["Old <i>menu</i>", "Lunch"]);
  await list.getByRole("searchbox").fill("LUN");
  await titles().toEqual(["Lunch"]);
  await list.locator(".tg-link").click();
  await soon(() => eddie.frame("Lunch").locator(".tg-history").textContent()).toMatch(
    /Deleted .* by hana.*Soup/,
  );
  await list.getByRole("button", { name: "Restore: Lunch" }).click();
  await stored("Lunch").toMatchObject({ text: "Soup", modifier: "eddie" });
  await titles().toEqual([]);
});

test("an admin purges a pasted secret after confirming in a new tab", async () => {
  for (const text of ["one", "two", "hunter2", "clean"]) await team.as("eddie").put({ title: "Keys", text });
  const ada = await open("ada");
  team.gateway.advanceClock(60 * 60 * 1000);
  const { panel, rows, marked } = await openHistory(ada, "Keys");
  await marked("del").toEqual(["hunter2"]);
  const purge = rows.nth(1).getByRole("button", { name: /^Purge/ });

  await purge.click();
  const [tab] = await Promise.all([
    ada.context.waitForEvent("page"),
    panel.getByRole("link", { name: "Confirm in a new tab" }).click(),
  ]);
  await tab.fill('input[name="password"]', PASSWORD);
  await tab.getByRole("button", { name: "Confirm" }).click();
  await tab.getByText("Close this tab and go back").waitFor();
  await tab.close();
  expect(await rows.count()).toBe(4);

  await purge.click();
  await marked("del").toEqual(["two"]);
  await panel.getByRole("button", { name: /^Purge all/ }).click();
  await soon(() => rows.count()).toBe(1);
  const client = team.as("ada");
  const versions = await (await client.request(`${client.pathOf("Keys")}/revisions`)).json();
  expect(versions.map(({ text }) => text)).toEqual(["clean"]);
});
