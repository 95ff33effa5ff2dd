import { expect, onTestFinished, test } from "vitest";
import { logIn } from "../support/browser.js";
import { reply } from "../support/fetch-proxy.js";
import { buildStaticWiki, savedFile } from "../support/static-wiki.js";
import { soon } from "../support/wiki-page.js";
import { openReader, rss, useFeedSite } from "./feed-reader.support.js";

const world = useFeedSite(["ann", "ben", "cy", "dee", "hal"]);

const PERSONAL = "$:/tiddlygate/personal/";

async function subscribeToSiteAndKeep(wiki) {
  world.serve("/blog.xml", rss("Blog", ["Moss", "Ferns"]));
  const home = '<html><head><link rel="alternate" type="application/rss+xml" href="/blog.xml"></head></html>';
  await wiki.subscribe(world.serve("/", reply(home, { "Content-Type": "text/html" })), "Plants");
  expect(await wiki.status()).toBe("Subscribed to Blog.");
  await wiki.subscribe(`${world.site.url}/blog.xml`);
  expect(await wiki.status()).toBe("You already subscribe to Blog.");
  await wiki.tab("Unread").click();
  await wiki.press("Moss");
  await wiki.press("Keep");
  await wiki.press("Open tiddler");
  const [kept] = await wiki.kept();
  expect(kept).toMatchObject({ title: expect.stringMatching(/^Kept: Moss \(\w+\)$/), feed: "Blog" });
  expect(await wiki.frame(kept.title).locator(".tg-article p").textContent()).toBe("All about Moss");
  return kept;
}

test("a hosted wiki keeps an item for all, and subscriptions and marks for their user alone", async () => {
  const ann = await world.openAs("ann");
  const kept = await subscribeToSiteAndKeep(ann);
  await ann.synced();
  expect(ann.faults).toEqual([]);
  const bensTitles = await world.team.as("ben").titles();
  expect(bensTitles).toContain(kept.title);
  expect(bensTitles.filter((title) => title.startsWith(PERSONAL))).toEqual([]);

  const elsewhere = await world.openAs("ann");
  await soon(elsewhere.headlines).toEqual(["Ferns"]);

  world.site.requests.length = 0;
  await ann.page.reload();
  await ann.started();
  await soon((await openReader(ann)).headlines).toEqual(["Ferns"]);
  expect(world.site.requests).toEqual([]);

  await ann.context.clearCookies();
  await logIn(ann.page, `${world.team.gateway.url}/team/`, "ben");
  await ann.started();
  const ben = await openReader(ann);
  expect(await ben.tab("Feeds").textContent()).toBe("Feeds (0)");
  expect(await cachedText(ben.page)).toEqual([expect.not.stringMatching(/Ferns|blog/i)]);
  await ben.subscribe(`${world.site.url}/blog.xml`);
  await ben.tab("Unread").click();
  expect(await ben.headlines()).toEqual(["Moss", "Ferns"]);
});

function cachedText(page) {
  return page.evaluate(async () => {
    const result = (request) =>
      new Promise((resolve) => request.addEventListener("success", () => resolve(request.result)));
    const database = await result(indexedDB.open("tiddlygate-feeds"));
    const records = await result(database.transaction("feeds").objectStore("feeds").getAll());
    return records.map(({ data }) => new TextDecoder().decode(data));
  });
}

test("a file:// wiki subscribes and keeps an item, and its file holds no other item", async () => {
  const file = await buildStaticWiki();
  onTestFinished(file.remove);
  const { gateway } = world.team;
  const { secret: token } = await gateway.accounts.tokens.create("cy", { scopes: ["fetch"] });
  const wiki = await openReader(await file.open(world.browser, { address: gateway.url, token }));
  await subscribeToSiteAndKeep(wiki);
  const saved = await savedFile(wiki);
  expect(saved).toContain(`${world.site.url}/blog.xml`);
  expect(saved).toContain("Kept: Moss");
  expect(saved).not.toContain("Ferns");
  expect(wiki.faults).toEqual([]);
});

test("a hostile feed runs nothing and chooses no title, even unsanitised", async () => {
  const wikitext = "{{$:/SiteTitle}} <$button>x</$button> <<now>> [[a|b]] @@color:red;x@@";
  const run = "top.wasRun=1";
  const content_html = `<p style="position:fixed" class="tc-modal" id="$tw" onclick="${run}">${wikitext}</p>
    <script>${run}</script><img src="x:" onerror="${run}"><svg onload="${run}"></svg>
    <iframe srcdoc="<script>${run}</script>"></iframe><a href=" java\tscript:${run}">link</a>
    <form><input name="childNodes"></form><details open ontoggle="${run}"></details>
    <meta http-equiv="refresh" content="0;url=about:blank"><base href="http://site.test/">
    <math><mtext><table><mglyph><style><img src=x onerror="${run}"></style></table></math>${"<div>".repeat(2000)}`;
  const titles = ["$:/SiteTitle", "HR/pay", "Welcome", "Welcome", "Draft of 'Welcome'", wikitext, "\ud800\n"];
  const items = titles.map((title, id) => ({
    id,
    title,
    content_html,
    url: id % 2 ? `javascript:${run}` : "http://site.test/?{{$:/SiteTitle}}",
    tags: ["$:/tags/RawMarkup"],
    authors: [{ name: wikitext }],
    attachments: [{ url: `javascript:${run}`, mime_type: "audio/mpeg" }],
  }));
  const wiki = await world.openAs("hal");
  const { page } = wiki;
  await page.route("**/_gate/feed?*", (route) =>
    route.fulfill({
      json: { title: wikitext, items },
      headers: { "Access-Control-Expose-Headers": "X-Gate-Error" },
    }),
  );
  const before = await wiki.titles();
  await wiki.subscribe("http://site.test/feed", "Hostile");
  expect(await wiki.status()).toBe(`Subscribed to ${wikitext}.`);
  await wiki.tab("Unread").click();
  expect((await wiki.headlines()).slice(0, -1)).toEqual(titles.slice(0, -1));
  for (const key of `jo${"sj".repeat(titles.length)}`) await page.keyboard.press(key);

  const kept = (await wiki.kept()).filter(({ title }) => !before.includes(title));
  expect(kept).toHaveLength(titles.length);
  for (const { title, type, tags, caption, text, ...fields } of kept) {
    expect(title).toMatch(/^Kept: [^/|[\]{}<>]+$/);
    expect([type, tags, caption]).toEqual(["text/html", undefined, undefined]);
    expect(text).not.toMatch(/wasRun|style=|class="tc-modal|<(form|meta|base)/);
    expect(Object.values(fields).join()).not.toMatch(/[[{<]|javascript/);
  }
  await wiki.show(kept[0].title);
  expect(await wiki.frame(kept[0].title).locator(".tg-article").textContent()).toContain("{{$:/SiteTitle}}");
  await wiki.synced();
  expect(await page.evaluate(() => window.wasRun)).toBeUndefined();
  expect([await wiki.text("$:/SiteTitle"), await wiki.text("Welcome")]).toEqual([
    "Team notes",
    "Hello, team",
  ]);
  expect(wiki.faults).toEqual([]);
});

test("a feed subscribed to by message shows at once, and keeps its password for later refreshes", async () => {
  const wiki = await world.openAs("dee");
  const serve = (titles) =>
    world.serve("/members.xml", (request, response) => {
      const isMember = request.headers.authorization === `Basic ${btoa("dee:sesame")}`;
      (isMember ? rss("Members", titles) : reply("", {}, 401))(request, response);
    });
  await wiki.reader.getByLabel("Address of a feed or a site").click();
  const url = serve(["Moss"]).replace("://", "://dee:sesame@");
  await wiki.send("tm-tiddlygate-subscribe", undefined, { url });
  await soon(wiki.headlines).toEqual(["Moss"]);
  serve(["Ferns", "Moss"]);
  await wiki.press("Refresh");
  await soon(() => wiki.tab("Unread").textContent()).toContain("2");
  await wiki.press("Keep");
  expect(JSON.stringify(await wiki.kept())).not.toContain("sesame");
});
