import { WIKITEXT } from "../../../proxy-rules/tiddler.ts";
import type { Listed, Listing, Stored } from "../upstream.ts";

/** One tiddler from any of the server's routes, in one form. Undefined if the value is no tiddler. */
export function readTiddler(value: unknown): Stored | undefined {
  if (!isRecord(value) || typeof value.title !== "string") return undefined;
  const { fields, ...known } = value;
  const flat: Record<string, unknown> = isRecord(fields) ? { ...known, ...fields } : value;
  if (!Object.values(flat).every(isPrintable)) return undefined;
  const { revision, bag: _bag, _is_skinny, ...own } = flat;
  const strings = Object.fromEntries(Object.entries(own).map(([name, field]) => [name, String(field)]));
  return {
    tiddler: { ...strings, title: value.title, type: strings.type || WIKITEXT },
    stamp: String(revision ?? ""),
  };
}

/** All of a list or nothing, so that no caller mistakes a part for the whole. */
export function readTiddlers(value: unknown): Stored[] | undefined {
  if (!Array.isArray(value)) return undefined;
  const tiddlers = value.map(readTiddler);
  return tiddlers.every((stored) => stored !== undefined) ? tiddlers : undefined;
}

export function readStamps(value: unknown): Listing | undefined {
  if (!Array.isArray(value)) return undefined;
  const listing = value.map((entry): Listed | undefined => {
    if (!isRecord(entry) || typeof entry.title !== "string" || !isPrintable(entry.revision)) return undefined;
    return { tiddler: { title: entry.title }, stamp: String(entry.revision ?? ""), isTitleOnly: true };
  });
  return listing.every((listed) => listed !== undefined) ? listing : undefined;
}

/** `String` throws on some objects, and on lists that are nested deeply. */
function isPrintable(field: unknown): boolean {
  const isPlain = (value: unknown) => typeof value !== "object" || value === null;
  return Array.isArray(field) ? field.every(isPlain) : isPlain(field);
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
