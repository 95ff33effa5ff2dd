import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { makeWorkspace } from "../deploy/node/cli/support.js";
import { launchBrowser } from "../support/browser.js";
import { openWiki, soon } from "../support/wiki-page.js";

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

test("the demo's tour shows remote data and feeds from its own sample site", async () => {
  const { start, addUser, cwd } = await makeWorkspace();
  const [{ url }] = await Promise.all([start([]), addUser("ada")]);
  const wiki = await openWiki(browser, `${url}/demo/`, "ada");

  await wiki.show("Show remote data");
  const tour = () => wiki.frame("Show remote data").textContent();
  await soon(tour).toMatch(/On Gull Island it is 7 °C.*10:30 to North Stack/s);
  const weather = join(cwd, "data/demo/site/data/weather.json");
  await writeFile(weather, (await readFile(weather, "utf8")).replace("7", "19"));
  await wiki.show("Island weather");
  await wiki.frame("Island weather").getByRole("button", { name: "Refresh" }).click();
  await soon(tour).toContain("it is 19 °C");

  await wiki.show("Read some feeds");
  await wiki.page.getByRole("button", { name: "Subscribe to the three sample feeds" }).click();
  await wiki.page.getByRole("button", { name: "Open the reader (8 unread)" }).click();
  const reader = wiki.frame("$:/plugins/tiddlygate/gateway/feeds");
  await soon(() => reader.locator(".tg-item").count()).toBe(8);
  const item = reader.locator(".tg-item", { hasText: "The lighthouse opens its logbooks" });
  await item.locator(".tg-headline").click();
  await soon(() => item.textContent()).toContain("A seal on the steps again.");
  await item.getByRole("button", { name: "Keep", exact: true }).click();
  await soon(async () => (await wiki.titles()).join()).toContain("The lighthouse opens its logbooks");
  await wiki.synced();
  expect(wiki.faults).toEqual([]);
});
