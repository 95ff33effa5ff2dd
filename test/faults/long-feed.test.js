import { expect, onTestFinished, test, vi } from "vitest";
import { discoverFeeds } from "../../gateway/feeds/discover.ts";
import { readFeed } from "../../gateway/feeds/read-feed.ts";

const ADDRESS = new URL("https://blog.test/feed");
const item = (_, id) =>
  `<item><guid>${id}</guid><title>Fish &amp; chips</title><description><![CDATA[<p>a<p>b]]></description></item>`;
const FEED = `<rss><channel>${Array.from({ length: 20_000 }, item).join("")}</channel></rss>`;

test("other work goes on while a long feed is read, and no item suffers from the pauses", async () => {
  let turns = 0;
  const timer = setInterval(() => turns++);
  onTestFinished(() => clearInterval(timer));
  const { items } = await readFeed(FEED, ADDRESS);
  expect(turns).toBeGreaterThan(1);
  expect(items).toHaveLength(20_000);
  const distinct = new Set(items.map(({ title, content_html }) => title + content_html));
  expect([...distinct]).toEqual(["Fish & chips<p>a</p><p>b</p>"]);
});

test("reading stops once the request's time is up", async () => {
  await expect(readFeed(FEED, ADDRESS, AbortSignal.abort(new Error("too late")))).rejects.toThrow("too late");
});

const inItem = (xml) => `<rss><item>${xml}</item></rss>`;

test.each([
  [
    "one item's HTML",
    30,
    readFeed,
    inItem(`<description><![CDATA[${"<a href=a>".repeat(30_000)}]]></description>`),
  ],
  ["one text's entities", 40, readFeed, inItem("&lt".repeat(500_000))],
  ["one tag's attributes", 40, readFeed, inItem(`<a ${"a ".repeat(750_000)}>`)],
  ["JSON that needs repair", 12, readFeed, `{"title":"${",]".repeat(100_000)}","items":[],}`],
  ["a page's links", 20, discoverFeeds, "<a href=/a>".repeat(150_000)],
])("%s can be long too, and other work gets many turns meanwhile", async (_, turns, read, text) => {
  // By this clock, each step has used up its turn.
  let now = 0;
  const clock = vi.spyOn(performance, "now").mockImplementation(() => (now += 1000));
  onTestFinished(() => clock.mockRestore());
  const signal = { throwIfAborted: vi.fn() };
  await read(text, ADDRESS, signal);
  expect(signal.throwIfAborted.mock.calls.length).toBeGreaterThan(turns);
});
