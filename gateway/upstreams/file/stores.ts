// The tiddlers in a single-file wiki, one at a time.
import { decodeHTML } from "entities";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { MEGABYTE } from "../../http/body.ts";
import { parseJson } from "../../http/json.ts";
import { createPause } from "../../pace.ts";
import type { Attributes, Span } from "../../tokenizer.ts";
import { readTiddler } from "../tiddlywiki/read-tiddlers.ts";
import type { Element, Layout } from "./layout.ts";
import { textAt } from "./tags.ts";

const FIELD_PREFIX = "data-tiddler-";
export const TITLE_ATTRIBUTE = `${FIELD_PREFIX}title`;

/** Several times the size of any release's external core. */
export const MAX_CORE_BYTES = 32 * MEGABYTE;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;

/** One place in the file that holds a tiddler. */
export interface Occurrence extends Span {
  /** Its JSON store, or `div` for the older store. Absent for boot code, which is an element of the page. */
  readonly store: Element | "div" | undefined;
  /** As the file spells them. */
  readonly fields: unknown;
}

/** In the order in which TiddlyWiki loads them, so a later one of a title wins. False if a store is damaged. */
export async function readStores(
  bytes: Uint8Array,
  layout: Layout,
  onTiddler: (tiddler: Tiddler, occurrence: Occurrence) => void,
): Promise<boolean> {
  const pause = createPause();
  for (const occurrence of occurrencesIn(bytes, layout)) {
    const tiddler = readTiddler(occurrence.fields)?.tiddler;
    if (!tiddler) return false;
    onTiddler(tiddler, occurrence);
    await pause();
  }
  return true;
}

/** The tiddlers in an external core. Since 5.3 that script hands its boot code and its core over as JSON. */
export function readCoreScript(script: Uint8Array): Tiddler[] {
  const text = new TextDecoder("latin1").decode(script);
  return [...text.matchAll(/^(?:_load\(window,|\$tw\.preloadTiddlerArray\()/gm)].flatMap(({ index }) => {
    const rest = script.subarray(index);
    const [span] = objectsIn(rest);
    return (span && readTiddler(parseJson(textAt(rest, span)))?.tiddler) ?? [];
  });
}

function* occurrencesIn(bytes: Uint8Array, layout: Layout): Generator<Occurrence> {
  for (const { start, end, attributes, content } of [...layout.scripts, ...layout.styles]) {
    if (!attributes.has(TITLE_ATTRIBUTE)) continue;
    yield { start, end, store: undefined, fields: { ...fieldsIn(attributes), text: textAt(bytes, content) } };
  }
  for (const { start, end, attributes, content } of layout.divs) {
    // A browser drops the line end that follows `<pre>`.
    const text = decodeHTML(textAt(bytes, content).replace(/^\n/, ""));
    yield { start, end, store: "div", fields: { text, ...Object.fromEntries(attributes) } };
  }
  for (const store of layout.jsonStores) yield* parseEach(bytes, store);
}

function fieldsIn(attributes: Attributes): Record<string, string> {
  const fields = [...attributes].filter(([name]) => name.startsWith(FIELD_PREFIX));
  return Object.fromEntries(fields.map(([name, value]) => [name.slice(FIELD_PREFIX.length), value]));
}

/** Parsing a whole store at once would stop the process for seconds. Damage shows as fields that are no object. */
function* parseEach(bytes: Uint8Array, store: Element): Generator<Occurrence> {
  const { content } = store;
  let outline = "";
  let position = content.start;
  let count = 0;
  for (const span of objectsIn(bytes.subarray(content.start, content.end))) {
    const [start, end] = [content.start + span.start, content.start + span.end];
    outline += `${textAt(bytes, { start: position, end: start })}null`;
    position = end;
    count += 1;
    yield { start, end, store, fields: parseJson(textAt(bytes, { start, end })) };
  }
  const entries = [parseJson(outline + textAt(bytes, { start: position, end: content.end }))].flat();
  const isDamaged = entries.length !== count || entries.some((entry) => entry !== null);
  if (isDamaged) yield { ...content, store, fields: undefined };
}

function* objectsIn(json: Uint8Array): Generator<Span> {
  let depth = 0;
  let start = 0;
  for (let at = 0; at < json.length; at += 1) {
    if (json[at] === QUOTE) at = endOfString(json, at);
    else if (json[at] === OPENING_BRACE && depth++ === 0) start = at;
    else if (json[at] === CLOSING_BRACE && --depth === 0) yield { start, end: at + 1 };
  }
}

function endOfString(json: Uint8Array, opening: number): number {
  for (let at = json.indexOf(QUOTE, opening + 1); at !== -1; at = json.indexOf(QUOTE, at + 1)) {
    let backslashes = 0;
    while (json[at - backslashes - 1] === BACKSLASH) backslashes += 1;
    if (backslashes % 2 === 0) return at;
  }
  return json.length;
}
