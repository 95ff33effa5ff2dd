import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { asStored } from "../../gateway/upstreams/tiddlywiki/as-stored.ts";
import { readHeaderComment } from "../../gateway/upstreams/tiddlywiki/header-comment.ts";
import { useTiddlyWiki } from "../plugin/support.js";
import { attempt, forAll, soup } from "./support.js";

useTiddlyWiki();

/** Each would bring a tag, if the server took it for a file of tiddlers. */
const TEXTS = [
  "cGxhaW4=",
  "tags: smuggled\n\nA: b",
  "/*\\\ntags: smuggled\n\\*/",
  '[{"title":"A","tags":"smuggled"}]',
  '<div title="A" tags="smuggled"><pre>b</pre></div>',
  '<div id="storeArea" style="display:none;"><div title="A" tags="smuggled"><pre>b</pre></div></div>',
  '<script class="tiddlywiki-tiddler-store" type="application/json">[{"title":"A","tags":"smuggled"}]</script>',
];

test("a save is refused, or TiddlyWiki reads back from its file just what the rules were shown", async () => {
  const directory = mkdtempSync(join(tmpdir(), "tiddlygate-files-"));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const oneOf = (values) => fc.noBias(fc.constantFrom(...values));
  const isText = ({ encoding }) => encoding !== "base64";
  const types = Object.entries($tw.config.contentTypeInfo);
  const textTypes = types.filter(([, info]) => isText(info)).map(([type]) => type);
  const endings = Object.keys($tw.config.fileExtensionInfo);
  const named = fc.oneof(
    fc.record({ title: fc.constant("A"), type: oneOf(textTypes) }),
    fc.record({ title: fc.constant("A"), type: oneOf(types.map(([type]) => type)) }),
    fc.record({ title: oneOf(endings.map((ending) => `A${ending}`)), type: fc.constant("text/unknown") }),
  );
  const more = oneOf([{}, {}, {}, { caption: " a" }, { "a:b": "c" }, { tags: "[[a]]  b" }]);
  let stored = 0;
  await forAll(
    [named, oneOf(TEXTS), more],
    async (name, text, fields) => {
      const { value, error } = await attempt(() => asStored({ ...name, ...fields, text }, undefined));
      if (error) return expect(error.code).toMatch(/_not_storable$/);
      stored += 1;
      const tiddler = new $tw.Tiddler(value);
      const file = $tw.utils.generateTiddlerFileInfo(tiddler, { directory, wiki: $tw.wiki });
      $tw.utils.saveTiddlerToFileSync(tiddler, file);
      const { tiddlers } = $tw.loadTiddlersFromFile(file.filepath);
      for (const suffix of ["", ".meta"]) rmSync(file.filepath + suffix, { force: true });
      expect(tiddlers.map((read) => ({ ...read }))).toEqual([value]);
    },
    1500,
  );
  expect(stored).toBeGreaterThan(500);
});

test("a source file's header comment is read as TiddlyWiki reads it", () => {
  const lines = soup(
    ["/*\\\n", "\\*/\n", "\\*/", "\n", "\r\n", "\r", "tags: a\n", "b :c:d\n", "#e: f\n", ":", " "],
    10,
  );
  return forAll(
    [fc.constantFrom("", "/*\\\n"), lines, fc.constantFrom("", "\n\\*/")],
    (...parts) => {
      const source = parts.join("");
      const [{ text: _text, ...expected }] = $tw.wiki.deserializeTiddlers(
        "application/javascript",
        source,
        {},
      );
      expect(Object.fromEntries(readHeaderComment(source))).toEqual(expected);
    },
    3000,
  );
});
