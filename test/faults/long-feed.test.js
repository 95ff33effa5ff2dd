import { expect, onTestFinished, test } from "vitest";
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
