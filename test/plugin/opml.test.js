import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { decodeOpml, parseOpml, writeOpml } from "../../plugin/feeds/opml.ts";
import { asFeedAddress, asLine } from "../../plugin/feeds/outside.ts";
import { useTiddlyWiki } from "./support.js";

useTiddlyWiki();

const opml = (body, declaration = "") =>
  `${declaration}<opml><head><title/></head><body>${body}</body></opml>`;
const read = (body) => parseOpml(opml(body)).listings.map(({ folder, name, url }) => [folder, name, url]);

test("nested outlines become folders", () => {
  const body = `
    <outline text="News"><outline title="World"><outline text="A" xmlUrl="http://a.test/"></outline></outline>
      <outline text="Empty"/><outline text="B" xmlUrl="http://b.test/" /></outline>
    <!-- <outline text="Old" xmlUrl="http://old.test/"/> -->
    <outline text="C" xmlUrl="http://c.test/"/>
    <outline text="D" xmlUrl="http://d.test/" category="/Tech/Web,/Other"/>`;
  expect(read(body)).toEqual([
    ["News / World", "A", "http://a.test/"],
    ["News", "B", "http://b.test/"],
    ["", "C", "http://c.test/"],
    ["Tech / Web", "D", "http://d.test/"],
  ]);
});

test.each([
  ["any case and quotes", "<OUTLINE TEXT='A' xmlurl = 'http://a.test/'/>", "A", "http://a.test/"],
  ["no quotes", "<outline text=A xmlUrl=http://a.test/x />", "A", "http://a.test/x"],
  [
    "bare ampersands",
    '<outline text="Q&A" xmlUrl="http://a.test/?a&copy=1&amp;b"/>',
    "Q&A",
    "http://a.test/?a&copy=1&b",
  ],
  [
    "bare quotes",
    '<outline text="The "best" 5" <disk>" xmlUrl="http://a.test/"/>',
    'The "best" 5" <disk>',
    "http://a.test/",
  ],
  [
    "entities",
    '<outline text="&eacute;&#233;&#xE9;&apos;&constructor;" xmlUrl="http://a.test/"/>',
    "ééé'&constructor;",
    "http://a.test/",
  ],
  [
    "feed addresses",
    '<outline text="" title="A" type="rss" url=" feed://a.test/ "/>',
    "A",
    "https://a.test/",
  ],
])("an outline may have %s", (_kind, body, name, url) => {
  expect(read(`${body}<outline text="Z" xmlUrl="http://z.test/"/>`)).toEqual([
    ["", name, url],
    ["", "Z", "http://z.test/"],
  ]);
});

test("a feed listed twice is taken once, in its folder", () => {
  const body = `<outline text="A" xmlUrl="http://a.test"/>
    <outline text="News"><outline text="Again" xmlUrl="HTTP://A.test/"/></outline>`;
  expect(read(body)).toEqual([["News", "A", "http://a.test/"]]);
});

test("feeds without a web address are named", () => {
  const body = '<outline text="Script" xmlUrl="javascript:alert(1)"/><outline xmlUrl="file:///feed.xml"/>';
  expect(parseOpml(opml(body))).toEqual({ listings: [], unusable: ["Script", "file:///feed.xml"] });
});

test.each([
  ["utf-8", true, "utf-8"],
  ["utf-8", false, "windows-1251"],
  ["utf-16le", true, "utf-8"],
  ["utf-16le", false, "utf-16"],
  ["utf-16be", true, "utf-16"],
  ["windows-1251", false, "windows-1251"],
])("%s is read (byte-order mark: %s, declared as %s)", (encoding, addBOM, declared) => {
  const text = opml('<outline text="Привет"/>', `<?xml version='1.0' encoding='${declared}'?>`);
  expect(decodeOpml(iconv.encode(text, encoding, { addBOM }))).toEqual({ text, isGuess: false });
});

test("an undeclared code page is a guess, and says so", () => {
  expect(decodeOpml(iconv.encode("Café", "windows-1252"))).toEqual({ text: "Café", isGuess: true });
});

test("a stray byte spoils no other character", () => {
  const bytes = Buffer.concat([Buffer.from("Café thé"), Buffer.of(0x92)]);
  expect(decodeOpml(bytes)).toEqual({ text: "Café thé\ufffd", isGuess: true });
});

test("an export reads back the same, folders included", () => {
  const words = fc
    .string({ unit: fc.constantFrom(..."a é😀&<>\"'=/;#-!") })
    .map((text) => asLine(`x${text}x`));
  const folder = fc.array(words, { maxLength: 3 }).map((path) => path.join(" / "));
  const roundTrip = (feeds) => {
    const listings = feeds.map((feed, at) => ({ ...feed, url: `http://a.test/?a&b=${at}`, site: "" }));
    expect(parseOpml(writeOpml(listings, "Feeds")).listings).toEqual(listings);
  };
  fc.assert(fc.property(fc.array(fc.record({ name: words, folder })), roundTrip), { seed: 1 });
});

test.each([
  ["example.com", "https://example.com/"],
  [" example.com:8080/feed#top ", "https://example.com:8080/feed"],
  ["feed:http://example.com/rss", "http://example.com/rss"],
  ["two words", ""],
  ["javascript:alert(1)", ""],
  ["", ""],
])("the typed address %j means %j", (typed, address) => {
  expect(asFeedAddress(typed)).toBe(address);
});
