import fc from "fast-check";
import { expect, test } from "vitest";
import { mergeLines } from "../../gateway/wiki/merge/merge-lines.ts";
import { mergeTiddlers } from "../../gateway/wiki/merge/merge-tiddlers.ts";

test.each([
  ["neighbouring lines", "a b c", "A b c", "a B c", "A B c"],
  ["a line added beside a changed one", "a b", "a x b", "a B", "a x B"],
  ["a deletion and an addition", "a b c", "b c", "a b c d", "b c d"],
  ["the same change twice", "a b c", "A b c", "A b C", "A b C"],
  ["one line, two ways", "a b", "a X", "a Y", undefined],
  ["a change to a deleted line", "a b c", "a c", "a B c", undefined],
  ["two additions at one place", "a", "a x", "a y", undefined],
  ["an addition inside a deleted block", "a b c d", "a d", "a b x c d", undefined],
])("%s", (_, base, mine, theirs, expected) => {
  const asLines = (words) => words?.replaceAll(" ", "\n");
  expect(mergeLines(asLines(base), asLines(mine), asLines(theirs))).toBe(asLines(expected));
});

test("a merge keeps every new line of both sides, whichever saves first", () => {
  const edits = fc.array(fc.constantFrom("keep", "keep", "keep", "change", "drop", "add"), {
    minLength: 8,
    maxLength: 8,
  });
  const base = [..."abcdefgh"];
  const apply = (steps, side) =>
    base.flatMap(
      (line, index) =>
        ({ keep: [line], change: [side + line], drop: [], add: [line, side + line] })[steps[index]],
    );
  let merges = 0;
  const losesNothing = fc.property(edits, edits, (one, other) => {
    const [mine, theirs] = [apply(one, "1"), apply(other, "2")];
    const merged = mergeLines(base.join("\n"), mine.join("\n"), theirs.join("\n"));
    expect(merged).toBe(mergeLines(base.join("\n"), theirs.join("\n"), mine.join("\n")));
    if (merged === undefined) return;
    merges += 1;
    const added = [...mine, ...theirs].filter((line) => !base.includes(line));
    const kept = base.filter((line) => mine.includes(line) && theirs.includes(line));
    expect(merged.split("\n").sort()).toEqual([...added, ...kept].sort());
  });
  fc.assert(losesNothing, { seed: 5, numRuns: 2000 });
  expect(merges).toBeGreaterThan(200);
});

test("two rewrites of a long text clash", () => {
  const text = (side) => Array.from({ length: 100_000 }, (_, line) => side + line).join("\n");
  expect(mergeLines(text("a"), text("b"), text("c"))).toBeUndefined();
});

test("fields and tags merge one by one", () => {
  const base = { title: "T", tags: "a b", gone: "x", colour: "red" };
  const mine = { title: "T", tags: "a b c", colour: "red", modifier: "me", text: "" };
  const theirs = { ...base, tags: "b [[d e]]", colour: "blue", modifier: "them" };
  expect(mergeTiddlers(base, mine, theirs)).toEqual({ ...mine, tags: "b c [[d e]]", colour: "blue" });
  expect(mergeTiddlers(base, { ...mine, colour: "green" }, theirs)).toBeUndefined();
});

test.each([
  ["image/png", "a\nb\nc", "A\nb\nc", "a\nb\nC"],
  ["application/json", "[\n1,\n2\n]", "[\n0\n,1,\n2\n]", "[\n\n2\n]"],
  ["application/json", "[\n1\n]", '{"a":[\n1\n]}', "[\n1,\n]"],
])("no merge makes a broken %s", (type, ...texts) => {
  expect(mergeTiddlers(...texts.map((text) => ({ title: "T", type, text })))).toBeUndefined();
});
