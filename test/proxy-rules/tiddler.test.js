import fc from "fast-check";
import { TiddlyWiki } from "tiddlywiki";
import { expect, test } from "vitest";
import { formatTitleList, parseTitleList } from "../../proxy-rules/tiddler.ts";

const { utils } = TiddlyWiki();
const piece = fc.constantFrom("[[", "]]", "[", "]", " ", "\n", "\t", "\u00a0", "\u2028", "a", "b", "secret");
const list = fc.array(piece, { maxLength: 14 }).map((pieces) => pieces.join(""));

test("a list of titles is read and written exactly as TiddlyWiki does", () => {
  const agrees = fc.property(list, (text) => {
    const titles = parseTitleList(text);
    expect(titles).toEqual(utils.parseStringArray(text));
    expect(formatTitleList(titles)).toBe(utils.stringifyList(titles));
  });
  fc.assert(agrees, { seed: 2, numRuns: 20_000 });
});

test("a million unclosed brackets are read", () => {
  expect(parseTitleList("[[ ".repeat(1_000_000))).toEqual(["[["]);
});
