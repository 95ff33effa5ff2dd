import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { mergeItems } from "../../plugin/feeds/items.ts";
import { MARKS, readMarks, writeMarks } from "../../plugin/feeds/marks.ts";
import { asFeedAddress } from "../../plugin/feeds/outside.ts";
import { readSubscriptions, SUBSCRIPTIONS } from "../../plugin/feeds/subscriptions.ts";
import { intervalMs } from "../../plugin/remote/source.ts";
import { readValue } from "../../plugin/remote/value.ts";
import { useTiddlyWiki } from "../plugin/support.js";
import { attempt, damaged, forAll, soup } from "./support.js";

useTiddlyWiki();

const WEB_OR_NONE = /^(https?:\/\/\S+)?$/;
const SOURCE = { url: "https://data.test/", format: "", charset: "" };

const address = soup(["https://", "feed:", "//", "a.test", "javascript:", ":8", "/", "#", " ", "\ud83d"], 4);
const anyValue = fc.oneof(address, fc.constant({ toString: 1 }), fc.jsonValue({ maxDepth: 2 }));
const recordOf = (names, value = anyValue) => fc.dictionary(fc.constantFrom(...names), value);

test("remote JSON comes out as it was sent, in any Unicode encoding", () =>
  forAll(
    [fc.array(fc.jsonValue({ stringUnit: "grapheme" })), fc.constantFrom("utf-8", "utf-16le", "utf-16be")],
    (data, charset) => {
      const text = JSON.stringify(data);
      const bytes = iconv.encode(text, charset, { addBOM: true });
      expect(readValue(SOURCE, { bytes, contentType: "" })).toMatchObject({ format: "json", text });
    },
    200,
  ));

test("any remote reply is plain text or sound JSON, or is refused in words", () => {
  const noise = soup([...'",\n[{\0', "<html>", "__proto__"], 3);
  const body = fc.oneof(damaged('[{"a":1}]', noise), damaged("a,b\n1,2\n", noise), fc.uint8Array());
  const type = soup(["text/csv", "application/json", "text/html", "; charset=", "latin1", "utf-16", "x"], 3);
  return forAll(
    [body, type, fc.constantFrom("", "windows-1252", "nonsense")],
    async (sent, contentType, charset) => {
      const download = { bytes: Buffer.from(sent), contentType };
      const { value, error } = await attempt(() => readValue({ ...SOURCE, charset }, download));
      if (error) expect(error.message).toMatch(/^Remote\/\w+$/);
      else if (value.type !== "text/plain") expect(() => JSON.parse(value.text)).not.toThrow();
    },
    1000,
  );
});

test("a refresh interval is not understood, or is five seconds or more", () =>
  forAll([soup([..."019.- smhd", "min", "e9"], 4)], (refresh) => {
    expect(intervalMs({ refresh }) ?? 5000).toBeGreaterThanOrEqual(5000);
  }));

test("whatever is typed for a feed is a web address without a fragment, or nothing", () =>
  forAll([address], (typed) => expect(asFeedAddress(typed)).toMatch(/^(https?:\/\/[^\s#]+)?$/)));

test("any JSON beside an item's id gives items of whole text and web addresses", () => {
  const lists = recordOf(["authors", "attachments"], fc.array(recordOf(["name", "url", "title"])));
  const fields = recordOf(["url", "title", "content_html", "summary", "date_published", "authors"]);
  const entry = fc.tuple(lists, fields).map((parts) => Object.assign({ id: "1" }, ...parts));
  return forAll([fc.oneof(fc.array(entry, { maxLength: 3 }), anyValue)], (entries) => {
    for (const { title, author, html, text, url, enclosures } of mergeItems(entries, [], 0)) {
      expect([title, author, html, text].join(" ").isWellFormed()).toBe(true);
      for (const link of [url, ...enclosures.map((file) => file.url)]) expect(link).toMatch(WEB_OR_NONE);
    }
  });
});

test("a damaged subscription is left out, or has a name and web addresses", () =>
  forAll(
    [recordOf(["url", "name", "folder", "site", "secret"])],
    (fields) => {
      $tw.wiki.addTiddler({
        title: `${SUBSCRIPTIONS}a`,
        text: JSON.stringify({ url: SOURCE.url, ...fields }),
      });
      for (const { url, site, name } of readSubscriptions()) {
        expect(name).toBeTruthy();
        for (const link of [url, site]) expect(link).toMatch(WEB_OR_NONE);
      }
    },
    300,
  ));

test("marks are read back as they were made, on top of any damage", () => {
  const text = damaged('{"20000":"a b","20001":"c"}', soup([...'"{}[]:,-', "null", "__proto__"], 2));
  return forAll([text, fc.array(fc.string(), { minLength: 1 }), fc.boolean()], (before, ids, isRead) => {
    const entries = ids.map((id) => ({ id }));
    const items = mergeItems(entries, [], 0);
    $tw.wiki.addTiddler({ title: `${MARKS}a`, text: before });
    writeMarks("a", items, isRead, items);
    for (const { mark } of items) expect(readMarks("a").has(mark)).toBe(isRead);
  });
});
