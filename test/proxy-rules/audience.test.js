import { expect, test } from "vitest";
import { widensAudience } from "../../proxy-rules/audience.ts";

const role = (name) => ({ kind: "role", role: name });
const bag = (...read) => ({ bag: { read } });
const [anyone, members] = [bag({ kind: "anon" }), bag({ kind: "authenticated" })];
const [hr, board] = [bag(role("hr")), bag(role("board"))];
const shareOf = (owner) => ({ ...bag({ kind: "owner" }, role("teachers")), owner });

test.each([
  ["a new tiddler", [], [anyone], false],
  ["the same bag", [hr], [hr], false],
  ["into a narrower bag", [members], [hr], false],
  ["into one more bag", [hr], [hr, board], false],
  ["out of one of two bags", [hr, board], [hr], true],
  ["from members to anyone", [members], [anyone], true],
  ["to another role", [hr], [board], true],
  ["within one's own share", [shareOf("ann")], [shareOf("ann")], false],
  ["to another's share", [shareOf("ann")], [shareOf("bob")], true],
])("%s", (_, before, after, expected) => {
  expect(widensAudience(before, after)).toBe(expected);
});
