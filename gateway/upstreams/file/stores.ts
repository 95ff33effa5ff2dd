// The tiddlers in a single-file wiki, one at a time.
import { decodeHTML } from "entities";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { parseJson } from "../../http/json.ts";
import { createPause } from "../../pace.ts";
import type { Span } from "../../tokenizer.ts";
import { readTiddler } from "../tiddlywiki/read-tiddlers.ts";
import type { Element, Layout } from "./layout.ts";
import { textAt } from "./tags.ts";

const FIELD_PREFIX = "data-tiddler-";
export const TITLE_ATTRIBUTE = `${FIELD_PREFIX}title`;

const QUOTE = 0x22;
const BACKSLASH = 0x5c;
const OPENING_BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;

/** In the order in which TiddlyWiki loads them, so a later one of a title wins. False if a store is damaged. */
export async function readStores(
  bytes: Uint8Array,
  layout: Layout,
  onTiddler: (tiddler: Tiddler) => void,
): Promise<boolean> {
  const pause = createPause();
  for (const entry of entriesOf(bytes, layout)) {
    const tiddler = readTiddler(entry)?.tiddler;
    if (!tiddler) return false;
    onTiddler(tiddler);
    await pause();
  }
  return true;
}

function* entriesOf(bytes: Uint8Array, { scripts, styles, divs, jsonStores }: Layout): Generator<unknown> {
  for (const element of [...scripts, ...styles]) {
    if (!element.attributes.has(TITLE_ATTRIBUTE)) continue;
    yield { ...fieldsOf(element), text: textAt(bytes, element.content) };
  }
  for (const { attributes, content } of divs) {
    // A browser drops the line end that follows `<pre>`.
    const text = decodeHTML(textAt(bytes, content).replace(/^\n/, ""));
    yield { text, ...Object.fromEntries(attributes) };
  }
  for (const { content } of jsonStores) yield* parseEach(bytes.subarray(content.start, content.end));
}

function fieldsOf({ attributes }: Element): Record<string, string> {
  const fields = [...attributes].filter(([name]) => name.startsWith(FIELD_PREFIX));
  return Object.fromEntries(fields.map(([name, value]) => [name.slice(FIELD_PREFIX.length), value]));
}

/** Parsing a whole store at once would stop the process for seconds. Damage shows as a value that is no object. */
function* parseEach(store: Uint8Array): Generator<unknown> {
  let outline = "";
  let position = 0;
  let count = 0;
  for (const span of objectsIn(store)) {
    outline += `${textAt(store, { start: position, end: span.start })}null`;
    position = span.end;
    count += 1;
    yield parseJson(textAt(store, span));
  }
  const entries = [parseJson(outline + textAt(store, { start: position, end: store.length }))].flat();
  if (entries.length !== count || entries.some((entry) => entry !== null)) yield undefined;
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
