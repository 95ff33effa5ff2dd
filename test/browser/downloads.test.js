import { readFile } from "node:fs/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { startTeam, storeOf, TIDDLERS } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const SNAPSHOT = "$:/plugins/tiddlywiki/tiddlyweb/save/offline";
const NOTES = Array.from({ length: 20 }, (_, index) => ({ title: `Note ${index}`, text: `Text ${index}` }));
const PICTURE = { title: "Picture", type: "image/png", text: btoa("pixels") };
const NESTED = [
  { title: "Outer", text: "{{Middle}}" },
  { title: "Middle", text: "{{Inner}}" },
  { title: "Inner", text: "The innermost text" },
];

let browser;
let team;
beforeAll(async () => {
  [browser, team] = await Promise.all([
    launchBrowser(),
    startTeam({
      tiddlers: [...TIDDLERS, ...NOTES, ...NESTED, PICTURE],
      listen: ["root-tiddler=$:/core/save/lazy-all"],
    }),
  ]);
});
afterAll(() => Promise.all([browser.close(), team.stop()]));

const open = () => openWiki(browser, `${team.gateway.url}/team/`, "eddie");

async function download({ page }, begin) {
  const [file] = await Promise.all([page.waitForEvent("download"), begin()]);
  return readFile(await file.path(), "utf8");
}

test("a snapshot of a lazy wiki has every text that its user may read", async () => {
  const wiki = await open();
  expect(await wiki.text("Note 3")).toBeUndefined();
  await wiki.page.getByRole("button", { name: "Server status" }).click();
  const snapshot = await download(wiki, () => wiki.page.getByText("Save snapshot").click());
  const store = storeOf(snapshot);
  for (const tiddler of [...NOTES, ...NESTED, PICTURE])
    expect(store.get(tiddler.title)).toMatchObject(tiddler);
  expect([...store.values()].filter((tiddler) => "_is_skinny" in tiddler)).toEqual([]);
  expect(snapshot).not.toContain("zebra salaries");

  await wiki.synced();
  expect((await team.upstream.get("Note 3")).modifier).toBeUndefined();
  expect(wiki.faults).toEqual([]);
});

test("an export loads the tiddlers that it names or shows, and no others", async () => {
  const wiki = await open();
  const exported = (format, exportFilter) =>
    download(wiki, () =>
      wiki.send("tm-download-file", `$:/core/templates/exporters/${format}`, { exportFilter }),
    );
  expect(JSON.parse(await exported("JsonFile", "[[Note 1]] [[Note 2]]"))).toMatchObject(NOTES.slice(1, 3));
  expect(await exported("StaticRiver", "Outer")).toContain("The innermost text");
  expect(await wiki.text("Note 3")).toBeUndefined();
});

test("without the texts there is a message and no file, until they can be had", async () => {
  const wiki = await open();
  const files = [];
  wiki.page.on("download", (file) => files.push(file));
  await wiki.page.route("**/tiddlers.json*", (route) => route.abort());
  await wiki.send("tm-save-wiki", SNAPSHOT);
  await soon(() => wiki.page.locator(".tc-alert").allTextContents()).toEqual([
    expect.stringContaining("No file was saved"),
  ]);
  await wiki.page.unrouteAll();
  expect(await download(wiki, () => wiki.send("tm-save-wiki", SNAPSHOT))).toContain("Text 19");
  expect(files).toHaveLength(1);
});
