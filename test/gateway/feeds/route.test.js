import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { outcome, redirect, reply, rule, SCRIPT, useProxy } from "../../support/fetch-proxy.js";

const proxy = useProxy(({ site, other }) =>
  rule([`${site.url}/`, `${other.url}/open/`], 'headers = { X-Key = "secret" }'),
);

const rss = (title, items = "") => `<rss><channel><title>${title}</title>${items}</channel></rss>`;
const announce = (href) => `<link rel="alternate" type="application/rss+xml" href="${href}">`;
const feedPath = (url) => `/_gate/feed?url=${encodeURIComponent(url)}`;
const ask = (url, headers) => proxy.alice.request(feedPath(url), { headers: { ...SCRIPT, ...headers } });

function serve(path, body, type = "application/xml") {
  return proxy.site.serve(path, reply(body, { "Content-Type": type, "Cache-Control": "no-store" }));
}

const read = async (...served) => (await ask(serve(...served))).json();

test("answers with sanitised JSON Feed, resolved against the final address", async () => {
  const html = `<p onclick="x()"><a href="more">More</a><script>x()</script>`;
  const entry = `<entry xml:base="2024/"><link href="post"/><content type="html"><![CDATA[${html}]]></content></entry>`;
  const address = serve("/blog/feed.xml", `<feed><title>Blog</title>${entry}</feed>`);
  const response = await ask(proxy.site.serve("/moved", redirect(address, 301)));
  const folder = `${proxy.site.url}/blog/2024`;
  expect(response.headers.get("Content-Type")).toBe("application/feed+json; charset=utf-8");
  expect(await response.json()).toEqual({
    version: "https://jsonfeed.org/version/1.1",
    title: "Blog",
    feed_url: address,
    items: [
      {
        id: `${folder}/post`,
        url: `${folder}/post`,
        content_html: `<p><a href="${folder}/more">More</a></p>`,
      },
    ],
  });
});

test.each([
  ["a single-quoted declaration", "Привет", "windows-1251", "windows-1251", "text/xml"],
  ["a repeated charset", "Привет", "utf-8", "utf-8", "text/xml; charset=utf-8; charset=utf-8"],
  ["a header that overrules the declaration", "Привет", "koi8-r", "latin1", "text/xml; charset=koi8-r"],
  ["a header that wrongly says UTF-8", "日本語の題", "shift_jis", "shift_jis", "text/xml; charset=utf-8"],
  ["UTF-8 labelled Latin-1", "Grüße", "utf-8", "iso-8859-1", "text/xml"],
  ["Windows text labelled UTF-8", "“Café”", "windows-1252", "utf-8", "text/xml"],
  ["UTF-16 with no mark", "Привет", "utf-16be", "utf-16", "text/xml"],
  ["UTF-32", "Привет", "utf-32le", "utf-32", "application/octet-stream"],
])("decodes %s", async (_name, title, encoding, label, type) => {
  const bytes = iconv.encode(`<?xml version='1.0' encoding='${label}'?>${rss(title)}`, encoding);
  expect((await read("/encoded", bytes, type)).title).toBe(title);
});

test("only permanent redirects move the feed's address", async () => {
  const move = (path, status, to) => proxy.site.serve(path, redirect(to, status));
  const lasting = move("/lasting", 302, move("/signed", 301, serve("/today", rss("News"))));
  expect((await (await ask(move("/old", 301, lasting))).json()).feed_url).toBe(lasting);
});

describe("given a page", () => {
  test("finds its feed, past a dead link and before that of the comments", async () => {
    const address = serve("/news/feed", rss("News"));
    const links = ["comments/feed", "gone", "feed"].map(announce).join("");
    proxy.site.serve("/news/gone", reply("", {}, 404));
    serve("/news/comments/feed", rss("Comments"));
    const feed = await read("/page", `<html><base href="/news/">${links}`, "text/html");
    expect(feed).toMatchObject({ title: "News", feed_url: address });
  });

  test("judges the feed's address by the rules", async () => {
    const response = await ask(serve("/page", announce(`${proxy.other.url}/closed`), "text/html"));
    expect(outcome(response)).toBe("403 fetch_not_allowed");
    expect(proxy.other.requests).toEqual([]);
  });

  test("keeps credentials from a feed on another origin", async () => {
    const address = proxy.other.serve("/open/feed", reply(rss("Elsewhere")));
    const response = await ask(serve("/page", announce(address), "text/html"), {
      Authorization: "Bearer key",
    });
    expect((await response.json()).title).toBe("Elsewhere");
    expect(proxy.site.requests[0].headers.authorization).toBe("Bearer key");
    expect(proxy.other.requests[0].headers.authorization).toBeUndefined();
    expect(proxy.site.requests[0].headers["x-key"]).toBe("secret");
    expect(proxy.other.requests[0].headers["x-key"]).toBeUndefined();
  });
});

test.each(["", "<html><body><feed>Hay</feed>", '{"items":[]}'])("says that %j is no feed", async (body) => {
  expect(outcome(await ask(serve("/other", body)))).toBe("502 not_a_feed");
});

test("names a target's error, and keeps its Retry-After", async () => {
  const missing = await ask(proxy.site.serve("/missing", reply(rss("Error"), {}, 404)));
  expect(outcome(missing)).toBe("502 target_status");
  expect((await missing.json()).detail).toContain("404");
  const busy = await ask(proxy.site.serve("/busy", reply("", { "Retry-After": "90" }, 503)));
  expect([outcome(busy), busy.headers.get("Retry-After")]).toEqual(["503 target_status", "90"]);
});

test("refuses a feed past the limit of items", async () => {
  const response = await ask(serve("/huge", rss("Huge", "<item/>".repeat(50_001))));
  expect(outcome(response)).toBe("502 feed_too_complex");
});
