import fc from "fast-check";
import { expect, test } from "vitest";
import { diffWords } from "../../gateway/wiki/merge/diff-words.ts";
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

test.each([
  ["a distant line", "a|b|c", "X|b|c", "Y|b|C", "X|b|C", "Y|b|C"],
  ["the next line", "a|b|c", "X|b|C", "Y|B|c", "X|B|C", "Y|B|C"],
  [
    "a line added below",
    "at noon|end",
    "at one|end",
    "at two|bring cake|end",
    "at one|bring cake|end",
    "at two|bring cake|end",
  ],
  [
    "a deleted neighbour",
    "day one|day two",
    "day one|day two, dry",
    "day two, wet",
    "day two, dry",
    "day two, wet",
  ],
  [
    "a line that was copied by hand",
    "at noon",
    "at one|cake|tea",
    "at two|cake",
    "at one|cake|tea",
    "at two|cake",
  ],
])("a choice settles only the conflict, and leaves %s", (_, ...texts) => {
  const [base, mine, theirs, ...expected] = texts.map((text) => text.replaceAll("|", "\n"));
  expect(["mine", "theirs"].map((keep) => mergeLines(base, mine, theirs, keep))).toEqual(expected);
});

test("the side that is kept loses no new line, and no line comes twice", () => {
  const base = [..."abcdef"];
  const steps = fc.array(fc.nat(3), { minLength: 6, maxLength: 6 });
  const apply = (chosen, side) =>
    base.flatMap((line, index) => [[line], [`${line} ${side}`], [], [line, side + line]][chosen[index]]);
  const keepsMine = fc.property(steps, steps, (one, other) => {
    const [mine, theirs] = [apply(one, "1"), apply(other, "2")];
    const merged = mergeLines(base.join("\n"), mine.join("\n"), theirs.join("\n"), "mine").split("\n");
    expect(merged).toEqual(expect.arrayContaining(mine.filter((line) => !base.includes(line))));
    expect(new Set(merged).size).toBe(merged.length);
  });
  fc.assert(keepsMine, { seed: 5, numRuns: 2000 });
});

test("a choice between two values of a field leaves the other fields merged", () => {
  const base = { title: "T", colour: "red", size: "S" };
  const mine = { ...base, colour: "green", tags: "a" };
  const theirs = { ...base, colour: "blue", size: "L" };
  const both = { title: "T", size: "L", tags: "a" };
  expect(mergeTiddlers(base, mine, theirs, "mine")).toEqual({ ...both, colour: "green" });
  expect(mergeTiddlers(base, mine, theirs, "theirs")).toEqual({ ...both, colour: "blue" });
});

test("a list merges by member, unless both have put it in another order", () => {
  const merge = (...lists) => mergeTiddlers(...lists.map((list) => ({ title: "T", list })))?.list;
  expect(merge("a b c", "a c x", "c b a y")).toBe("c a y x");
  expect(merge("a b c", "b a c", "a c b")).toBeUndefined();
});

test("JSON objects merge by key, unless that would change a value", () => {
  const merge = (title, ...texts) =>
    mergeTiddlers(...texts.map((text) => ({ title, type: "application/json", text })))?.text;
  expect(merge("T", '{"a":1,"z":0}', '{"a":1,"b":2}', '{"a":3,"z":0,"c":4}')).toBe('{"a":3,"c":4,"b":2}');
  expect(merge("T", '{"a":1}', '{"a":2}', '{"a":3}')).toBeUndefined();
  expect(merge("T", "{}", '{"a":12345678901234567890}', '{"b":1}')).toBeUndefined();
  const marks = "$:/tiddlygate/personal/feed-marks/1";
  expect(merge(marks, '{"7":"a b"}', '{"7":"a b c"}', '{"7":"b d"}')).toBe('{"7":"b c d"}');
});

test("dictionaries merge by key, and by line if they have comments", () => {
  const type = "application/x-tiddler-dictionary";
  const merge = (...texts) => mergeTiddlers(...texts.map((text) => ({ title: "T", type, text })))?.text;
  expect(merge("a: 1", "a: 1\nb: 2: two", "a: 3\nc: 4\n")).toBe("a: 3\nc: 4\nb: 2: two");
  expect(merge("", "b: 2", "c: 4")).toBe("c: 4\nb: 2");
  expect(merge("a: 1", "a: 2", "a: 3")).toBeUndefined();
  expect(merge("a: 1\n# note\nb: 1", "a: 2\n# note\nb: 1", "a: 1\n# note\nb: 2")).toBe("a: 2\n# note\nb: 2");
});

test("texts are compared by the word, in any script", () => {
  expect(diffWords("в среду at noon", "в субботу at soon")).toEqual([
    ["both", "в "],
    ["theirs", "среду"],
    ["mine", "субботу"],
    ["both", " at "],
    ["theirs", "noon"],
    ["mine", "soon"],
  ]);
});
