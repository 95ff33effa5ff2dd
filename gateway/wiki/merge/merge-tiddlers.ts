import { formatTitleList, parseTitleList, type Tiddler, WIKITEXT } from "../../../proxy-rules/tiddler.ts";
import { parseJson } from "../../http/json.ts";
import { mergeByKey, type SettleKey } from "./merge-keys.ts";
import { mergeLines, type Side } from "./merge-lines.ts";

/** These change with any save, and say nothing of its content. */
const STAMPS = new Set(["created", "creator", "modified", "modifier"]);

const HAS_LINES = /^text\/|^application\/(json|javascript|x-tiddler-dictionary)$/;

/** The feed reader keeps a list of the items read on each day. */
export const FEED_MARKS = "$:/tiddlygate/personal/feed-marks/";

/**
 * What two people made of one version, as one tiddler. Where their changes overlap, the side to `keep` wins,
 * and without one the result is undefined. With no `base`, nothing tells who changed what, so every difference
 * is an overlap, and a side that wins still gains the fields and tags that only the other has.
 */
export function mergeTiddlers(
  base: Tiddler | undefined,
  mine: Tiddler,
  theirs: Tiddler,
  keep?: Side,
): Tiddler | undefined {
  const differing = differingFields(mine, theirs);
  if (!base && !keep && differing.length > 0) return undefined;
  const merged = new Map(Object.entries({ ...theirs, ...mine }));
  for (const name of differing) {
    const value = mergeField(name, base ?? { title: mine.title }, { mine, theirs }, keep);
    if (value === null) return undefined;
    if (value === undefined) merged.delete(name);
    else merged.set(name, value);
  }
  return { ...Object.fromEntries(merged), title: mine.title };
}

/** The names of the fields in which the content of two versions differs. */
export function differingFields(one: Tiddler, other: Tiddler): string[] {
  const names = new Set([...Object.keys(one), ...Object.keys(other)]);
  return [...names].filter((name) => !STAMPS.has(name) && fieldOf(one, name) !== fieldOf(other, name));
}

/** An editor fills in an empty text, empty tags and the default type, which is no change. */
export function fieldOf(tiddler: Tiddler, name: string): string | undefined {
  const value = Object.hasOwn(tiddler, name) ? tiddler[name] : undefined;
  if (name === "type") return value || WIKITEXT;
  return value ?? (name === "text" || name === "tags" ? "" : undefined);
}

export function hasLines(tiddler: Tiddler): boolean {
  return HAS_LINES.test(tiddler.type || WIKITEXT);
}

/** Null is a conflict, and undefined a field that is gone. */
function mergeField(
  name: string,
  base: Tiddler,
  sides: Record<Side, Tiddler>,
  keep: Side | undefined,
): string | undefined | null {
  const [old, mine, theirs] = [base, sides.mine, sides.theirs].map((tiddler) => fieldOf(tiddler, name));
  if (mine === old) return theirs;
  if (theirs === old) return mine;
  if (name === "tags") return mergeLists(old, mine, theirs);
  const list = name === "list" ? mergeOrderedLists(old, mine, theirs) : undefined;
  if (list !== undefined) return list;
  const text = name === "text" ? mergeText(old ?? "", sides, keep) : undefined;
  return text ?? (keep ? fieldOf(sides[keep], name) : null);
}

function mergeText(base: string, sides: Record<Side, Tiddler>, keep: Side | undefined): string | undefined {
  const type = fieldOf(sides.mine, "type");
  if (type !== fieldOf(sides.theirs, "type") || !hasLines(sides.mine)) return undefined;
  const texts = [base, sides.mine.text ?? "", sides.theirs.text ?? ""] as const;
  const isJson = type === "application/json";
  const settle: SettleKey = (_, mine, theirs) => (keep ? { mine, theirs }[keep] : null);
  const isMarks = isJson && sides.mine.title.startsWith(FEED_MARKS);
  const byKey = mergeByKey(type ?? "", texts, isMarks ? mergeMarks : settle);
  const merged = byKey ?? mergeLines(...texts, keep);
  return isJson && parseJson(merged ?? "") === undefined ? undefined : merged;
}

const mergeMarks: SettleKey = (...values) => {
  const [base, mine, theirs] = values.map((json) => String(JSON.parse(json ?? '""')));
  return JSON.stringify(mergeLists(base, mine, theirs));
};

/** The order is that of the side that has changed it. Undefined if both have. */
function mergeOrderedLists(base = "", mine = "", theirs = ""): string | undefined {
  const positions = new Map(parseTitleList(base).map((title, index) => [title, index]));
  function keepsOrder(list: string): boolean {
    const order = parseTitleList(list).flatMap((title) => positions.get(title) ?? []);
    return order.every((position, index) => position > (order[index - 1] ?? -1));
  }
  if (keepsOrder(mine)) return mergeLists(base, theirs, mine);
  return keepsOrder(theirs) ? mergeLists(base, mine, theirs) : undefined;
}

function mergeLists(base = "", mine = "", theirs = ""): string {
  const [old, my, their] = [base, mine, theirs].map((list) => new Set(parseTitleList(list)));
  const all = new Set([...parseTitleList(mine), ...parseTitleList(theirs)]);
  return formatTitleList([...all].filter((item) => !old?.has(item) || (my?.has(item) && their?.has(item))));
}
