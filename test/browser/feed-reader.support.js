import { afterAll, beforeAll } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { reply, rule } from "../support/fetch-proxy.js";
import { startMockServer } from "../support/mock-server.js";
import { startTeam } from "../support/team.js";
import { openWiki } from "../support/wiki-page.js";

const READER = "$:/plugins/tiddlygate/gateway/feeds";

/** An RSS feed whose items have these titles, newest first. */
export function rss(name, titles) {
  const items = titles.map(
    (title, at) => `<item><guid>${title}</guid><title>${title}</title><link>http://site.test/${at}</link>
      <pubDate>${new Date(Date.UTC(2024, 0, 1, -at)).toUTCString()}</pubDate>
      <description>&lt;p&gt;All about &lt;b&gt;${title}&lt;/b&gt;&lt;/p&gt;</description>
      <enclosure url="http://site.test/${at}.mp3" type="audio/mpeg" length="1"/></item>`,
  );
  const feed = `<rss version="2.0"><channel><title>${name}</title>${items.join("")}</channel></rss>`;
  return reply(feed, { "Content-Type": "application/rss+xml", "Cache-Control": "no-store" });
}

/** For one test file: a browser, a hosted wiki whose users are editors, and a site that sends no CORS headers. */
export function useFeedSite(names) {
  const answers = {};
  const world = {
    serve(path, answer) {
      answers[path] = answer;
      return world.site.url + path;
    },
    async openAs(name, options) {
      return openReader(await openWiki(world.browser, `${world.team.gateway.url}/team/`, name, options));
    },
  };
  beforeAll(async () => {
    world.site = await startMockServer((request, response) =>
      (answers[request.url] ?? reply("", {}, 404))(request, response),
    );
    const users = Object.fromEntries(names.map((name) => [name, ["editors"]]));
    const settings = { more: rule(world.site.url) };
    [world.browser, world.team] = await Promise.all([launchBrowser(), startTeam({ users, settings })]);
  });
  afterAll(() => Promise.all([world.browser?.close(), world.team?.stop(), world.site?.stop()]));
  return world;
}

/** Opens the reader in a wiki, and adds ways to use it as a person does. */
export async function openReader(wiki) {
  await wiki.show(READER);
  const reader = wiki.page.locator(".tg-reader");
  const tab = (name) => reader.getByRole("navigation").getByRole("button", { name });
  return {
    ...wiki,
    reader,
    tab,
    press: (name) => reader.getByRole("button", { name, exact: true }).first().click(),
    headlines: () => reader.locator(".tg-item .tg-headline").allTextContents(),
    status: () => reader.getByRole("status").textContent(),
    kept: () => wiki.page.evaluate(() => JSON.parse($tw.wiki.getTiddlersAsJson("[has[feed-item]]"))),
    async subscribe(address, folder = "") {
      await tab("Add").click();
      await reader.getByLabel("Address of a feed or a site").fill(address);
      await reader.getByLabel("Folder").fill(folder);
      await reader.getByRole("button", { name: "Subscribe" }).click();
      await reader.getByRole("status").filter({ hasNotText: "Looking" }).waitFor();
    },
    async importOpml(text) {
      await tab("Add").click();
      const file = { name: "feeds.opml", mimeType: "text/xml", buffer: Buffer.from(text) };
      await reader.getByLabel("Import an OPML file").setInputFiles(file);
    },
  };
}
