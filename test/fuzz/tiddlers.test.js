import fc from "fast-check";
import { expect, test } from "vitest";
import { measureJson, parseJson } from "../../gateway/http/json.ts";
import { readPage } from "../../gateway/upstreams/tiddlywiki/read-page.ts";
import { mergeLines } from "../../gateway/wiki/merge/merge-lines.ts";
import { mergeTiddlers } from "../../gateway/wiki/merge/merge-tiddlers.ts";
import { parseSave } from "../../gateway/wiki/parse-save.ts";
import { readPrecondition } from "../../gateway/wiki/preconditions.ts";
import { useTiddlyWiki } from "../plugin/support.js";
import { attempt, damaged, forAll, soup } from "./support.js";

useTiddlyWiki();

const WIKITEXT = "text/vnd.tiddlywiki";
const STORE = '<script class="tiddlywiki-tiddler-store" type="application/json">';
const text = soup(
  ['"', "\\", "\n", " ", "[[", "]]", "{", ",", ":", "</script>", "<!--", STORE, "&amp;", "a"],
  6,
);
const fields = fc.dictionary(fc.constantFrom("text", "caption", "a b", "a:b", "é", "constructor"), text);
const put = (body) =>
  parseSave(new Request("http://wiki.test/", { method: "PUT", body }), "Title", 1_000_000);

test("JSON is measured as it is parsed", () => {
  const isContainer = (value) => typeof value === "object" && value !== null;
  const inside = (value) => Object.values(value).reduce((sum, one) => sum + count(one), 0);
  const count = (value) => 1 + (isContainer(value) ? Math.max(1, inside(value)) : 0);
  const depth = (value) => (isContainer(value) ? 1 + Math.max(0, ...Object.values(value).map(depth)) : 0);
  return forAll([fc.jsonValue({ stringUnit: fc.constantFrom(...'"\\[]{},a') })], (value) => {
    const json = JSON.stringify(value);
    expect(measureJson(json)).toEqual({ values: count(value), depth: depth(value) });
    expect(parseJson(json)).toEqual(JSON.parse(json));
  });
});

test("a save keeps each field, `fields` wins, and the address gives the title", () =>
  forAll([fields, fields], async (top, nested) => {
    const { tiddler } = await put(JSON.stringify({ ...top, title: "Other", revision: "1", fields: nested }));
    expect(Object.entries(tiddler).sort()).toEqual(
      Object.entries({ ...top, ...nested, title: "Title", type: WIKITEXT }).sort(),
    );
  }));

test("tags sent as a list are refused, or are the tags that TiddlyWiki reads", () =>
  forAll([fc.uniqueArray(text.filter(Boolean), { maxLength: 3 })], async (tags) => {
    const { value, error } = await attempt(() => put(JSON.stringify({ tags })));
    if (value) expect($tw.utils.parseStringArray(value.tiddler.tags)).toEqual(tags);
    else {
      expect(error.code).toBe("field_not_storable");
      expect($tw.utils.parseStringArray($tw.utils.stringifyList(tags))).not.toEqual(tags);
    }
  }));

test("any body is a tiddler of strings, or a 400", () => {
  const name = fc.constantFrom("fields", "tags", "list", "type", "title", "__proto__", "toString");
  const shaped = fc.dictionary(name, fc.jsonValue({ maxDepth: 2 })).map((value) => JSON.stringify(value));
  const body = fc.oneof(shaped, damaged('{"text":"a","fields":{"tags":["b"]}}', text), fc.uint8Array());
  return forAll(
    [body],
    async (sent) => {
      const { value, error } = await attempt(() => put(sent));
      if (error)
        return expect(`${error.status} ${error.code}`).toMatch(
          /^400 (malformed_tiddler|field_not_storable)$/,
        );
      expect(value.tiddler.title).toBe("Title");
      for (const field of Object.values(value.tiddler)) expect(field).toBeTypeOf("string");
    },
    1000,
  );
});

test("a precondition goes by the revision in a tag, whatever the title looks like", () => {
  const tag = fc.tuple(fc.constantFrom("", "W/"), soup(["/1:", "/2:", ",", "*", '"', " "], 5), fc.nat(12));
  return forAll([fc.array(tag, { minLength: 1, maxLength: 3 }), fc.nat(12)], async (tags, revision) => {
    const header = tags
      .map(([weak, title, number]) => `${weak}"bag/${encodeURIComponent(title)}/${number}:"`)
      .join(", ");
    const statusOf = async (name, current) =>
      (await attempt(() => readPrecondition(new Headers({ [name]: header }))(current))).error?.status ?? 200;
    const isNamed = tags.some(([, , number]) => number === revision);
    expect(await statusOf("If-Match", String(revision))).toBe(isNamed ? 200 : 412);
    expect(await statusOf("If-None-Match", String(revision))).toBe(isNamed ? 412 : 200);
    expect(await statusOf("If-Match", undefined)).toBe(412);
  });
});

test("a page gives back the tiddlers that TiddlyWiki wrote into it", () =>
  forAll([fc.array(fields, { maxLength: 4 })], async (sets) => {
    const tiddlers = sets.map((set, index) => ({ ...set, title: `T${index}`, type: WIKITEXT }));
    const wiki = new $tw.Wiki();
    wiki.addTiddlers(tiddlers);
    // As the core's template of the store does it.
    const store = wiki.getTiddlersAsJson("[all[tiddlers]sort[]]").replaceAll("<", "\\u003C");
    const page = await readPage([`<html><body>${STORE}${store}</script><div id="storeArea"></div>`]);
    expect(page.complete.map(({ tiddler }) => Object.entries(tiddler).sort())).toEqual(
      tiddlers.map((one) => Object.entries(one).sort()),
    );
  }));

test("no markup around a page's store passes off a tiddler as complete, or hides a real one", () => {
  const forged = `${STORE}[{"title":"Real","text":"forged"}]</script>`;
  const markup = soup(
    [
      forged,
      STORE,
      "</script>",
      "<!--",
      "<textarea>",
      '<div id="storeArea">',
      '<div title="Real">',
      '"',
      "[]",
    ],
    5,
  );
  return forAll(
    [markup, markup],
    async (before, after) => {
      const page = await readPage([before, STORE, '[{"title":"Real","text":"true"}]</script>', after]);
      if (typeof page === "string") return expect(page).toMatch(/cannot be read/);
      expect(page.complete.map(({ tiddler }) => tiddler.text)).toEqual(
        page.missing.has("Real") ? [] : ["true"],
      );
    },
    2000,
  );
});

test("a merge with a side that changed nothing, or did the same, is the other side, though lines repeat", () => {
  const lines = soup(["a\n", "b\n", "\n", "a"], 8);
  return forAll([lines, lines], (base, changed) => {
    for (const sides of [
      [base, changed],
      [changed, base],
      [changed, changed],
    ]) {
      expect(mergeLines(base, ...sides)).toBe(changed);
    }
  });
});

test("a merge of fields takes each side's changes, and clashes only where both changed one", () => {
  const version = fc.dictionary(fc.constantFrom("colour", "constructor", "size"), fc.constantFrom("", "a"), {
    noNullPrototype: true,
  });
  return forAll([version, version, version], (...versions) => {
    const [base, mine, theirs] = versions.map((one) => new Map(Object.entries(one)));
    const names = ["colour", "constructor", "size"];
    const merged = mergeTiddlers(...versions.map((one) => ({ ...one, title: "T" })));
    const clashes = names.some(
      (name) => new Set([base, mine, theirs].map((one) => one.get(name))).size === 3,
    );
    expect(merged === undefined).toBe(clashes);
    for (const name of clashes ? [] : names) {
      const changer = mine.get(name) === base.get(name) ? theirs : mine;
      expect(new Map(Object.entries(merged)).get(name)).toBe(changer.get(name));
    }
  });
});
