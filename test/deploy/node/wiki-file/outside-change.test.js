import { expect, test } from "vitest";
import { takeIn } from "../../../../deploy/node/wiki-file/outside-change.ts";
import { parseConfig } from "../../../../gateway/config/parse.ts";
import { teamConfig } from "../../../support/team.js";

const { bags } = parseConfig(teamConfig("http://127.0.0.1:1"), {});

const note = (text, more) => ({ title: "Note", type: "text/vnd.tiddlywiki", text, ...more });
const other = (text) => ({ title: "Other", text });
const edit = (before, after) => ({ title: (before ?? after).title, before, after });
const file = (...tiddlers) => ({
  tiddlers: new Map(tiddlers.map((tiddler) => [tiddler.title, { tiddler }])),
});

/** What is still to be written, by title. */
function pendingAfter({ written = [], pending = [], old, found }) {
  const outcome = takeIn({ written, pending }, old, found, bags);
  return Object.fromEntries(outcome.pending.map(({ title, after }) => [title, after]));
}

const [base, mine, theirs] = [note("a\n\nb"), note("A\n\nb"), note("a\n\nB")];

test("a save is merged with the file's change to another line", () => {
  expect(pendingAfter({ pending: [edit(base, mine)], found: file(theirs) })).toEqual({
    Note: note("A\n\nB"),
  });
});

test("where both changed one line, the file's version stays and the save becomes a copy", () => {
  const taken = { title: "Note (conflicting copy)" };
  const title = "Note (conflicting copy 2)";
  const found = file(note("x\n\nb"), taken);
  expect(pendingAfter({ pending: [edit(base, mine)], found })).toEqual({ [title]: { ...mine, title } });
});

test("a change counts for more than a deletion, on either side", () => {
  expect(pendingAfter({ pending: [edit(base, undefined)], found: file(theirs) })).toEqual({});
  expect(pendingAfter({ pending: [edit(base, mine)], found: file() })).toEqual({ Note: mine });
});

test("saves that reached the file before a crash are not taken for someone else's", () => {
  const pending = [edit(base, mine), edit(mine, note("last"))];
  expect(pendingAfter({ pending, found: file(mine) })).toEqual({ Note: note("last") });
  expect(pendingAfter({ pending, found: file(note("last")) })).toEqual({});
});

test("a merge shows no text to more people, and runs none as code", () => {
  const secret = (tiddler) => ({ ...tiddler, tags: "secret" });
  const copy = "Note (conflicting copy)";
  expect(pendingAfter({ pending: [edit(secret(base), secret(mine))], found: file(theirs) })).toEqual({
    [copy]: { ...secret(mine), title: copy },
  });
  expect(pendingAfter({ pending: [edit(base, secret(base))], found: file(theirs) })).toEqual({
    Note: secret(theirs),
  });
  const code = (tiddler) => ({ ...tiddler, "module-type": "startup" });
  expect(Object.keys(pendingAfter({ pending: [edit(base, mine)], found: file(code(base)) }))).toEqual([copy]);
  expect(pendingAfter({ pending: [edit(code(base), code(mine))], found: file(code(note("x"))) })).toEqual({});
});

test("a save from a page that was opened from disk earlier takes back nothing written since", () => {
  const added = { title: "Added" };
  const written = [edit(base, mine), edit(undefined, added)];
  const old = file(mine, added, other("1"));
  expect(pendingAfter({ written, old, found: file(base, other("2")) })).toEqual({ Note: mine, Added: added });
  expect(pendingAfter({ written, old, found: file(mine, other("2")) })).toEqual({ Added: added });
});

test("that holds too if the page has changed another line of the same tiddler", () => {
  const situation = { written: [edit(base, mine)], old: file(mine) };
  expect(pendingAfter({ ...situation, found: file(theirs) })).toEqual({ Note: note("A\n\nB") });
  for (const text of ["A\n\nB", "again\n\nb"]) {
    expect(pendingAfter({ ...situation, found: file(note(text, { modified: "2026" })) })).toEqual({});
  }
});

test("a file that has seen the last save, or is an earlier version put back, is taken as it is", () => {
  const added = { title: "Added" };
  const written = [edit(undefined, added), edit(base, mine)];
  const old = file(mine, added, other("1"));
  expect(pendingAfter({ written, old, found: file(mine, other("2")) })).toEqual({});
  expect(pendingAfter({ written, old, found: file(base, other("1")) })).toEqual({});
});
