import { asRecord } from "./outside.ts";

/** A gateway keeps these titles for each user apart. */
export const PERSONAL = "$:/tiddlygate/personal/";

const parsed = new WeakMap<Tiddler, unknown>();

/** What `parse` makes of a JSON tiddler, worked out once for each version of it. */
export function readPersonal<Value>(
  title: string,
  parse: (data: Record<string, unknown>) => Value,
): Value | undefined {
  const tiddler = $tw.wiki.getTiddler(title);
  if (!tiddler) return undefined;
  if (!parsed.has(tiddler)) parsed.set(tiddler, parse(dataOf(tiddler)));
  return parsed.get(tiddler) as Value;
}

/** As JSON, so that no view of the tiddler takes a feed's words for wikitext. */
export function writePersonal(title: string, data: object): void {
  $tw.wiki.addTiddler({ title, type: "application/json", text: JSON.stringify(data) });
}

function dataOf(tiddler: Tiddler): Record<string, unknown> {
  try {
    return asRecord(JSON.parse(tiddler.getFieldString("text")));
  } catch {
    return {};
  }
}
