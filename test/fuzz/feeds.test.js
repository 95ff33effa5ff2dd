import { escapeUTF8 } from "entities";
import fc from "fast-check";
import { Parser } from "htmlparser2";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { decodeFeed } from "../../gateway/feeds/decode.ts";
import { discoverFeeds } from "../../gateway/feeds/discover.ts";
import { readDates } from "../../gateway/feeds/normalise/dates.ts";
import { readFeed } from "../../gateway/feeds/read-feed.ts";
import { toUtf8 } from "../../gateway/fetch/text.ts";
import { damaged, forAll, soup } from "./support.js";

const ADDRESS = new URL("https://blog.test/feed");
const markup = soup([
  ..."< > </ /> \" ' = & &lt; &#0; &#xD800; <!-- --> <![CDATA[ ]]> <p> </p> <script> </script> <svg> <style> <item> </item>".split(
    " ",
  ),
  ...[
    "<a href=",
    "<img src=",
    " onerror=x ",
    "javascript:x",
    "java&#9;script:x",
    "data:text/html,x",
    "//other.test/",
    " xml:base=",
  ],
]);

const RSS = `<?xml version="1.0"?><!DOCTYPE rss [<!ENTITY e "x">]><rss><channel><title>&e;</title><item><guid>1</guid>
  <link>/a</link><pubDate>1 Jan 2020</pubDate><enclosure url="/a.mp3"/><description>&lt;p>a</description></item><item><guid>1</guid></item></channel></rss>`;
const ATOM = `<feed xmlns="http://www.w3.org/2005/Atom"><entry><link href="a"/><author><name>A</name></author>
  <content type="xhtml"><div><a href="b">b</a></div></content></entry><entry><content mode="base64">PHA+</content></entry></feed>`;
const jsonFeed = (items) => JSON.stringify({ version: "https://jsonfeed.org/version/1.1", items });

/** By another parser than the sanitiser's. */
function expectHarmless(html) {
  const parser = new Parser({
    onopentag(name, attributes) {
      expect(name).not.toMatch(/^(script|style|svg|item)$/);
      for (const [attribute, value] of Object.entries(attributes)) {
        expect(attribute).not.toMatch(/^on|:/);
        if (attribute === "href" || attribute === "src") expect(value).toMatch(/^https?:\/\//);
      }
    },
    oncomment: (comment) => expect(comment).toBeUndefined(),
  });
  parser.end(html);
}

test("whatever is read of a broken feed has distinct ids, web addresses and harmless content", async () => {
  const names = fc.constantFrom(
    "id",
    "url",
    "title",
    "content_html",
    "authors",
    "tags",
    "attachments",
    "date_published",
  );
  const document = fc.oneof(
    damaged(RSS, markup),
    damaged(ATOM, markup),
    markup.map((html) => jsonFeed([{ content_html: html }])),
    fc.array(fc.dictionary(names, fc.jsonValue({ maxDepth: 2 })), { maxLength: 3 }).map(jsonFeed),
  );
  let seen = 0;
  await forAll(
    [document],
    async (text) => {
      const { items = [] } = (await readFeed(text, ADDRESS)) ?? {};
      seen += items.length;
      expect(new Set(items.map(({ id }) => id).filter(Boolean)).size).toBe(items.length);
      for (const { url = ADDRESS.href, attachments = [], content_html } of items) {
        for (const address of [url, ...attachments.map((file) => file.url)])
          expect(address).toMatch(/^https?:\/\//);
        expectHarmless(content_html);
      }
    },
    2000,
  );
  expect(seen).toBeGreaterThan(1500);
});

test("text comes out of Atom and JSON Feed as it went in", () => {
  const words = soup(["<b>", "</b>", "&amp;", "&", "]]>", '"id":1,', "\\", ",]", "a"], 8).map(
    (text) => `a${text}z`,
  );
  return forAll([words], async (title) => {
    const atom = `<feed><entry><title type="text">${escapeUTF8(title)}</title></entry></feed>`;
    const withTrailingComma = jsonFeed([{ title }]).replace(/\]\}$/, ",]}");
    for (const text of [atom, jsonFeed([{ title }]), withTrailingComma]) {
      expect((await readFeed(text, ADDRESS)).items[0].title).toBe(title.replace(/ +/g, " "));
    }
  });
});

test("an item reads the same wherever the turns of a long document end", () => {
  const pieces = [
    "<b>",
    "</b>",
    "<a href='/a?b&amp;c'>",
    "&amp;",
    "&eacute",
    "\r\n",
    "😀",
    "<!-- a -->",
    "<style>",
    "</style>",
  ];
  const contentOf = async (xml) =>
    (await readFeed(`<rss><item>${xml}</item></rss>`, ADDRESS)).items[0].content_html;
  return forAll(
    [soup(pieces, 8), fc.noBias(fc.nat(60))],
    async (html, before) => {
      const padding = "a".repeat(64 * 1024 - before);
      for (const wrap of [escapeUTF8, (text) => `<![CDATA[${text}]]>`]) {
        const read = (start) => contentOf(`<description>${wrap(start + html)}</description>`);
        expect((await read(padding)).slice(padding.length - 1)).toBe(await read("a"));
      }
    },
    150,
  );
});

test("a page names at most three feeds, all on the web and without a login", () => {
  const address = soup(
    ["https://", "//", "ann:pw@", "other.test", "/feed", "#a", "feed:", "javascript:", "../"],
    4,
  );
  const tag = fc.tuple(
    fc.constantFrom("base", "a", 'link rel=alternate type="application/rss+xml"'),
    address,
  );
  return forAll([fc.array(tag)], async (tags) => {
    const found = await discoverFeeds(
      tags.map(([start, href]) => `<${start} href="${escapeUTF8(href)}">`).join(""),
      ADDRESS,
    );
    expect(found.length).toBeLessThanOrEqual(3);
    for (const { href } of found) expect(href).toMatch(/^https?:\/\/[^/@]+\/[^#]*$/);
  });
});

const readDate = (raw) => readDates([raw], []).date_published;

test("a moment is read back from RFC 822 and RFC 3339, in any zone", () =>
  forAll(
    [fc.integer({ min: 0, max: 2 ** 31 - 1 }), fc.integer({ min: -48, max: 56 })],
    (seconds, quarters) => {
      const local = new Date((seconds + quarters * 900) * 1000);
      const offset =
        (quarters < 0 ? "-" : "+") + new Date(Math.abs(quarters) * 900_000).toISOString().slice(11, 16);
      const spellings = [
        local.toUTCString().replace("GMT", offset.replace(":", "")),
        local.toISOString().replace("Z", offset),
      ];
      for (const raw of spellings) expect(Date.parse(readDate(raw)), raw).toBe(seconds * 1000);
    },
  ));

test("a garbled date is left out, or is RFC 3339", () => {
  const noise = soup([..."0123456789:-+/., T", "99999", "Feb", "pm", "EST"], 3);
  const raw = fc.oneof(
    damaged("Tue, 31 Dec 2024 23:59:59 +0100", noise),
    damaged("2024-02-29T12:00:00.5Z", noise),
  );
  return forAll(
    [raw],
    (text) => {
      const date = readDate(text);
      if (date !== undefined) expect(date).toMatch(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{3})?Z$/);
    },
    3000,
  );
});

const ALPHABETS = {
  "utf-8": "aé€ж日😀",
  "utf-16le": "aé€ж日😀",
  "utf-16be": "aé€ж日😀",
  "windows-1252": "aé€“ß",
  "windows-1251": "aжЯю",
  shift_jis: "a日本ソ",
  "euc-kr": "a한똠",
};

test("text reads the same in any charset, be that named by a mark, the header or the document", () => {
  const sample = fc
    .constantFrom(...Object.entries(ALPHABETS))
    .chain(([charset, letters]) =>
      fc.tuple(fc.constant(charset), fc.string({ unit: fc.constantFrom(...letters), minLength: 8 })),
    );
  return forAll([sample, fc.boolean()], ([charset, words], inHeader) => {
    const declare = (label) => `<?xml version="1.0" encoding="${label}"?><a>${words}</a>`;
    const written = declare(inHeader ? "utf-8" : charset);
    const bytes = new Uint8Array(iconv.encode(written, charset, { addBOM: !inHeader }));
    const type = inHeader ? `text/xml; charset=${charset}` : "text/xml";
    expect(Buffer.from(toUtf8({ bytes, type }).bytes).toString()).toBe(declare("utf-8"));
    expect(decodeFeed(bytes, type)).toBe(written);
  });
});

test("any bytes under any label are decoded, and converting them again changes nothing", () => {
  const label = fc.constantFrom(
    ...Object.keys(ALPHABETS),
    "utf-7",
    "utf-32",
    "hex",
    "replacement",
    "iso-2022-kr",
    "x-user-defined",
    "cp437",
    "constructor",
    "__proto__",
    "_internal",
    "_dbcs",
    "_sbcs",
    "",
  );
  return forAll(
    [label, label, fc.uint8Array()],
    (inHeader, inDocument, tail) => {
      const bytes = new Uint8Array([...Buffer.from(`<meta charset="${inDocument}">`), ...tail]);
      const type = `text/html; charset=${inHeader}`;
      expect(decodeFeed(bytes, type)).toMatch(/^<meta charset=/);
      const once = toUtf8({ bytes, type });
      expect(toUtf8(once)).toEqual(once);
    },
    1000,
  );
});
