import { describe, expect, test, vi } from "vitest";
import { readFeed } from "../../../gateway/feeds/read-feed.ts";

const read = (text) => readFeed(text, new URL("https://site.test/blog/feed"));
const rss = (...items) =>
  `<rss><channel>${items.map((item) => `<item>${item}</item>`).join("")}</channel></rss>`;
const readItems = async (...items) => (await read(rss(...items))).items;
const titles = async (text) => (await read(text)).items.map(({ title }) => title);

describe("formats", () => {
  test("reads RDF under any prefixes", async () => {
    const feed = await read(`<r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#"
      xmlns:s="http://purl.org/rss/1.0/" xmlns:d="http://purl.org/dc/elements/1.1/">
      <s:channel><s:title>Tides</s:title></s:channel><s:item><d:title>Ebb</d:title></s:item></r:RDF>`);
    expect(feed).toMatchObject({ title: "Tides", items: [{ title: "Ebb" }] });
  });

  test.each([
    ["<content>1 &lt; 2</content>", "1 &lt; 2"],
    ['<content type="xhtml"><div><b>&lt;i></b></div></content>', "<b>&lt;i&gt;</b>"],
    [`<content type="text/html" mode="base64">${btoa("<b>Old</b>")}</content>`, "<b>Old</b>"],
  ])("reads Atom's %s", async (content, html) => {
    const feed = await read(`<feed xmlns="http://www.w3.org/2005/Atom"><entry>${content}</entry></feed>`);
    expect(feed.items[0].content_html).toBe(html);
  });

  test("reads a site's whole archive though its host name is international", async () => {
    const site = new URL("https://детская-школа-искусств-номер-один.test/");
    const links = '<a href="/photo">Фото</a>'.repeat(10);
    const item = `<link>${site}news</link><description><![CDATA[${links}]]></description>`;
    const { items } = await readFeed(rss(...Array(1500).fill(item)), site);
    expect(items.at(-1).content_html).toContain(`href="${site}photo"`);
  });

  test("reads an episode, without unsafe addresses", async () => {
    const [item] = await readItems(`<link>javascript:x()</link><guid>https://site.test/1</guid>
      <author>ada@site.test (Ada)</author><itunes:duration>1:02</itunes:duration>
      <enclosure url="1.mp3" length="9"/><enclosure url="data:text/html,x"/>`);
    expect(item).toMatchObject({
      url: "https://site.test/1",
      authors: [{ name: "Ada" }],
      attachments: [
        {
          url: "https://site.test/blog/1.mp3",
          mime_type: "audio/mpeg",
          size_in_bytes: 9,
          duration_in_seconds: 62,
        },
      ],
    });
  });

  test("reads a sloppy JSON Feed 1.0", async () => {
    const { items } = await read(`Warning: x {"version":"https://jsonfeed.org/version/1","items":[null,
      {"id":12345678901234567891,"author":{"name":"Ada"},"content_text":"<a>\nb",},]}`);
    expect(items).toMatchObject([
      { id: "12345678901234567891", authors: [{ name: "Ada" }], content_html: "&lt;a&gt;<br>b" },
    ]);
  });
});

describe("broken XML", () => {
  test.each([
    ["A & B", "A & B"],
    ["1 <2, caf&eacute;\u0001 don\u0092t", "1 <2, café don’t"],
    ["&lt;b>New&lt;/b> &amp;amp; old", "New & old"],
    ["Vec&lt;T> and the &lt;b> tag", "Vec<T> and the <b> tag"],
  ])("gives the title %j as text", async (title, text) => {
    expect(await titles(rss(`<title>${title}</title>`))).toEqual([text]);
  });

  test("survives junk, missing end tags and a cut", async () => {
    const items =
      "<item><title>One<link>a</link><item><title>Two</title></item><item><title>Three</title><li";
    expect(await titles(`<b>Warning</b><?xml version="1.0"?><rss><channel>${items}`)).toEqual([
      "One",
      "Two",
      "Three",
    ]);
  });

  test("expands only plain entities", async () => {
    const declared = '<!DOCTYPE rss [<!ENTITY a "ha"><!ENTITY b "&a;&a;"><!ENTITY c SYSTEM "secret.txt">]>';
    expect(await titles(declared + rss("<title>&a; &b; &c;</title>"))).toEqual(["ha &b; &c;"]);
  });

  test("keeps text that is nested past the limit", async () => {
    const [item] = await readItems(`<description>${"<b>".repeat(20_000)}Deep</description>`);
    expect(item.content_html).toContain("Deep");
  });
});

test.each([
  ['<a href="java&#9;script:x()" class="tc-modal">a</a>', "<a>a</a>"],
  ['<img src="/a.png" onerror="x()">', '<img src="https://site.test/a.png">'],
  ["<svg><script>x()</script></svg><style>*{}</style><form>a</form>", "a"],
  ["</div><ul><li>a<li>b", "<ul><li>a</li><li>b</li></ul>"],
])("sanitises %s", async (html, clean) => {
  const [item] = await readItems(`<description><![CDATA[${html}]]></description>`);
  expect(item.content_html).toBe(clean);
});

test.each([
  ["Tue, 2 Jul 2024 12:00:00 CEST", "2024-07-02T10:00:00Z"],
  ["2024-07-02 12:00", "2024-07-02T12:00:00Z"],
  ["2024-07-02T12:00:00.5-03:30", "2024-07-02T15:30:00.500Z"],
  ["mar., 2 juil. 24 12:00 +0100", "2024-07-02T11:00:00Z"],
  ["July 2nd, 2024 1:05 PM EDT", "2024-07-02T17:05:00Z"],
  ["Tue Jul 2 12:00:00 PDT 2024", "2024-07-02T19:00:00Z"],
  ["30 Feb 2024", undefined],
  ["01/02/2024", undefined],
  ["Tue,", undefined],
  ["", undefined],
])("reads the date %j in any time zone, and keeps it", async (raw, date) => {
  vi.stubEnv("TZ", "Asia/Tokyo");
  const [item] = await readItems(`<pubDate>${raw}</pubDate>`).finally(vi.unstubAllEnvs);
  expect([item.date_published, item._tiddlygate?.raw_date_published ?? ""]).toEqual([date, raw]);
});

describe("ids", () => {
  const ids = async (items) => (await readItems(...items)).map(({ id }) => id);

  test.each(["", "<guid>same</guid>", "<link>same</link>"])(
    "stay as items come and go, given %j",
    async (shared) => {
      const items = ["d", "c", "b", "a"].map((title) => `${shared}<title>${title}</title>`);
      const [before, after] = [await ids(items.slice(1)), await ids(items.slice(0, 3))];
      expect(after.slice(1)).toEqual(before.slice(0, 2));
      expect(new Set([...before, ...after]).size).toBe(4);
    },
  );

  test("differ between exact copies", async () => {
    expect(new Set(await ids(["", "", ""])).size).toBe(3);
  });
});
