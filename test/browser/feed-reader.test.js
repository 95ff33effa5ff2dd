import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { soon } from "../support/wiki-page.js";
import { rss, useFeedSite } from "./feed-reader.support.js";

const world = useFeedSite(["kim", "olga", "rex"]);

const outline = (name, url) => `<outline text="${name}" xmlUrl="${url}"/>`;

test("the keyboard reads, marks and pages, and leaves editors alone", async () => {
  const titles = Array.from({ length: 40 }, (_, at) => `Item ${at}`);
  const wiki = await world.openAs("kim");
  const { page, reader } = wiki;
  const keys = async (...names) => {
    for (const name of names) await page.keyboard.press(name);
  };
  expect(await page.locator(".tg-feeds-button").count()).toBe(0);
  await wiki.send("tm-tiddlygate-subscribe", "", { url: world.serve("/long", rss("Long", titles)) });
  await soon(() => page.locator(".tg-feeds-button").textContent()).toBe("40");

  await page.locator(".tg-feeds-button").click();
  await keys("j", "o", "j");
  expect(await wiki.headlines()).toEqual(titles.slice(0, 30));
  expect(await reader.locator(".tg-article b").allTextContents()).toEqual(["Item 1"]);
  expect(await reader.locator("audio[controls]").getAttribute("src")).toBe("http://site.test/1.mp3");
  await soon(() => wiki.tab("Unread").textContent()).toBe("Unread (38)");
  await keys("m", "Escape", "l");
  expect(await wiki.headlines()).toEqual(titles.slice(30));
  await keys("j", "k");
  expect(await page.locator(":focus").textContent()).toBe("Item 29");

  await keys("A");
  await soon(() => wiki.tab("Unread").textContent()).toBe("Unread (0)");
  await wiki.press("Undo");
  await soon(() => wiki.tab("Unread").textContent()).toBe("Unread (39)");

  const search = page.locator(".tc-sidebar-search input");
  await search.pressSequentially("jAm");
  expect(await search.inputValue()).toBe("jAm");
  await keys("Escape");
  await wiki.tab("Add").click();
  await reader.getByLabel("Folder").pressSequentially("fur");
  expect(await reader.getByLabel("Folder").inputValue()).toBe("fur");
  expect(await wiki.tab("Unread").textContent()).toBe("Unread (39)");
  expect(wiki.faults).toEqual([]);
});

test("OPML comes in, feeds are managed on a phone, and OPML goes out", async () => {
  const wiki = await world.openAs("olga", { viewport: { width: 360, height: 700 }, hasTouch: true });
  const { page, reader } = wiki;
  const one = outline("One", world.serve("/one", rss("1", ["a", "b"])));
  const two = outline("Two", world.serve("/two", rss("2", ["c"])));
  const file = `<opml><outline text="News">${one}${two}</outline>${outline("Gone", `${world.site.url}/gone`)}</opml>`;
  await wiki.importOpml("<html>Not this</html>");
  await soon(wiki.status).toContain("lists no feeds");
  await wiki.importOpml(file);
  await soon(wiki.status).toBe("Feeds added: 3. Already there: 0.");
  await wiki.importOpml(file);
  await soon(wiki.status).toBe("Feeds added: 0. Already there: 3.");

  await wiki.tab("Feeds").click();
  const listed = () => reader.locator(".tg-headline").allTextContents();
  await soon(listed).toEqual(["No folder (0)", "Gone (0)", "News (3)", "One (2)", "Two (1)"]);
  await soon(() => reader.locator("li", { hasText: "Gone" }).textContent()).toContain("404");

  await wiki.press("Edit Gone");
  await wiki.press("Unsubscribe");
  await wiki.press("Edit Two");
  await reader.getByLabel("Name").fill("Second");
  await reader.getByLabel("Folder").fill("News / Local");
  await wiki.press("Save");
  await soon(listed).toEqual(["News (3)", "One (2)", "News / Local (1)", "Second (1)"]);
  await wiki.press("News / Local (1)");
  expect(await wiki.headlines()).toEqual(["c"]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);

  await wiki.tab("Add").click();
  const [download] = await Promise.all([page.waitForEvent("download"), wiki.press("Export as OPML")]);
  const paths = await page.evaluate(
    (xml) => {
      const feeds = new DOMParser().parseFromString(xml, "text/xml").querySelectorAll("[xmlUrl]");
      return [...feeds].map((feed) => [feed.parentNode.getAttribute("text"), feed.getAttribute("text")]);
    },
    await readFile(await download.path(), "utf8"),
  );
  expect(paths).toEqual([
    ["News", "One"],
    ["Local", "Second"],
  ]);
});

test("a refresh shows progress, can be stopped, and does not disturb reading", async () => {
  const wiki = await world.openAs("rex");
  await wiki.subscribe("not an address");
  expect(await wiki.status()).toBe("“not an address” is not a web address.");
  await wiki.subscribe(world.serve("/quick", rss("Quick", ["first"])));
  await wiki.subscribe(world.serve("/slow", rss("Slow", ["slow"])));
  await wiki.tab("Unread").click();
  await wiki.press("first");

  world.serve("/quick", rss("Quick", ["second", "first"]));
  world.serve("/slow", () => {});
  await wiki.press("Refresh");
  await wiki.reader.getByText("1 of 2").waitFor();
  await wiki.press("Stop");
  await wiki.reader.getByRole("progressbar").waitFor({ state: "hidden" });
  expect(await wiki.reader.locator(".tg-article b").textContent()).toBe("first");
  expect(await wiki.reader.locator(".tg-error:visible").count()).toBe(0);
  await wiki.press("Show new items (1)");
  expect(await wiki.headlines()).toEqual(["second", "slow"]);
});
