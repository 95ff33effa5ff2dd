import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { digestOf } from "../http/digest.ts";

/** A tiddler with the revision by which browsers know it. */
export interface Versioned {
  readonly tiddler: Tiddler;
  readonly revision: string;
}

/**
 * A wiki server's counters start again with the server, so one number can stand for two texts. Ours come
 * from the content, and so agree across restarts and across instances of the gateway.
 */
export function revisionOf(tiddler: Tiddler): Promise<string> {
  // An empty text is the same as none: it is not written to the tiddler's file.
  const { text = "", ...fields } = tiddler;
  const sorted = Object.entries(fields).sort(([one], [other]) => (one < other ? -1 : 1));
  return digestOf(JSON.stringify(sorted) + text);
}

export async function versioned(tiddler: Tiddler): Promise<Versioned> {
  return { tiddler, revision: await revisionOf(tiddler) };
}

export function withoutText({ text: _text, ...fields }: Tiddler): Tiddler {
  return fields;
}

export function hasSameFields(one: Tiddler, other: Tiddler): boolean {
  const names = Object.keys(one);
  return names.length === Object.keys(other).length && names.every((name) => one[name] === other[name]);
}
