import { formatTitleList, parseTitleList, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { parseJson } from "../../http/json.ts";
import { mergeLines } from "./merge-lines.ts";

/** These change with any save, and say nothing of its content. */
const STAMPS = new Set(["created", "creator", "modified", "modifier"]);

const HAS_LINES = /^text\/|^application\/(json|javascript|x-tiddler-dictionary)$/;

/**
 * What two people made of one version, as one tiddler. Undefined if their changes overlap. With no `base`,
 * nothing tells who changed what, so only equal content passes.
 */
export function mergeTiddlers(
  base: Tiddler | undefined,
  mine: Tiddler,
  theirs: Tiddler,
): Tiddler | undefined {
  const merged = new Map<string, string>();
  for (const name of new Set([...Object.keys(mine), ...Object.keys(theirs)])) {
    const [my, their] = [fieldOf(mine, name), fieldOf(theirs, name)];
    let value: string | undefined | null = my ?? their;
    if (!STAMPS.has(name) && my !== their) {
      value = base
        ? mergeField(name, fieldOf(base, name), my, their, mine.type === theirs.type && mine.type)
        : null;
    }
    if (value === null) return undefined;
    if (value !== undefined) merged.set(name, value);
  }
  return { ...Object.fromEntries(merged), title: mine.title };
}

/** Null is a clash, and undefined a field that is gone. */
function mergeField(
  name: string,
  base: string | undefined,
  mine: string | undefined,
  theirs: string | undefined,
  type: string | false | undefined,
): string | undefined | null {
  if (mine === base) return theirs;
  if (theirs === base) return mine;
  if (name === "tags") return mergeTags(base ?? "", mine ?? "", theirs ?? "");
  if (name !== "text" || !type || !HAS_LINES.test(type)) return null;
  const text = mergeLines(base ?? "", mine ?? "", theirs ?? "");
  if (text === undefined || (type === "application/json" && parseJson(text) === undefined)) return null;
  return text;
}

function mergeTags(base: string, mine: string, theirs: string): string {
  const [old, my, their] = [base, mine, theirs].map((list) => new Set(parseTitleList(list)));
  const all = new Set([...parseTitleList(mine), ...parseTitleList(theirs)]);
  return formatTitleList([...all].filter((tag) => !old?.has(tag) || (my?.has(tag) && their?.has(tag))));
}

/** An editor fills in an empty text and empty tags, which is no change. */
function fieldOf(tiddler: Tiddler, name: string): string | undefined {
  const value = Object.hasOwn(tiddler, name) ? tiddler[name] : undefined;
  return value ?? (name === "text" || name === "tags" ? "" : undefined);
}
