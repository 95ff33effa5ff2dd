// Where a single-file wiki keeps what.
import type { Attributes, Span } from "../../tokenizer.ts";
import { readTags, type Tag } from "./tags.ts";

/** From its opening tag to its closing one. */
export interface Element extends Span {
  readonly attributes: Attributes;
  readonly content: Span;
}

export interface Layout {
  /** The content of each named `<meta>`. */
  readonly meta: Map<string, string>;
  /** Every script but the stores. */
  readonly scripts: Element[];
  readonly styles: Element[];
  readonly jsonStores: Element[];
  /** The tiddlers of the store that TiddlyWiki had until 5.2. Their content is that of their `<pre>`. */
  readonly divs: Element[];
  /** Where the closing tag of that store begins. */
  divStoreEnd: number | undefined;
  /** Where the first store of any kind begins. */
  storeStart: number | undefined;
  isEncrypted: boolean;
  isClassic: boolean;
  isClosed: boolean;
}

/** Elements whose tags a browser with JavaScript takes for text, or keeps out of the document. */
const INERT = new Set(["noscript", "template"]);

export async function readLayout(bytes: Uint8Array): Promise<Layout> {
  const layout: Layout = {
    meta: new Map(),
    scripts: [],
    styles: [],
    jsonStores: [],
    divs: [],
    divStoreEnd: undefined,
    storeStart: undefined,
    isEncrypted: false,
    isClassic: false,
    isClosed: false,
  };
  const readDivStore = divStoreReader(layout);
  let inertUntil: string | undefined;
  let previous: Tag | undefined;
  await readTags(bytes, (tag) => {
    if (inertUntil) {
      if (tag.name === inertUntil) inertUntil = undefined;
      return;
    }
    if (INERT.has(tag.name)) inertUntil = `/${tag.name}`;
    noteTag(layout, tag);
    if (previous && tag.name === `/${previous.name}`) noteElement(layout, previous, tag);
    readDivStore(tag);
    previous = tag;
  });
  return layout;
}

export function hasClass({ attributes }: Element, name: string): boolean {
  return attributes.get("class")?.split(/\s+/).includes(name) ?? false;
}

function noteTag(layout: Layout, { name, attributes, start }: Tag): void {
  if (name === "meta") layout.meta.set(attributes.get("name") ?? "", attributes.get("content") ?? "");
  // Raw markup may hold such a tag too, so only one after the store counts.
  if (name === "/html" && layout.storeStart !== undefined) layout.isClosed = true;
  const id = attributes.get("id");
  if (id === "encryptedStoreArea") layout.isEncrypted = true;
  if (id === "versionArea" || id === "shadowArea") layout.isClassic = true;
  if (id === "encryptedStoreArea" || id === "storeArea") layout.storeStart ??= start;
}

function noteElement(layout: Layout, opening: Tag, closing: Tag): void {
  const element = elementOf(opening, closing);
  if (opening.name === "style") layout.styles.push(element);
  if (opening.name !== "script") return;
  const isStore = hasClass(element, "tiddlywiki-tiddler-store");
  if (isStore) layout.storeStart ??= element.start;
  (isStore ? layout.jsonStores : layout.scripts).push(element);
}

function divStoreReader(layout: Layout): (tag: Tag) => void {
  let depth = 0;
  let div: Tag | undefined;
  let pre: Tag | undefined;
  let content: Span | undefined;
  return (tag) => {
    if (tag.name === "div" && (depth > 0 || tag.attributes.get("id") === "storeArea")) depth += 1;
    if (depth === 0) return;
    if (tag.name === "div") [div, pre, content] = [tag, undefined, undefined];
    if (tag.name === "pre") pre = tag;
    if (tag.name === "/pre" && pre) content ??= { start: pre.end, end: tag.start };
    if (tag.name !== "/div") return;
    depth -= 1;
    if (depth === 0) layout.divStoreEnd = tag.start;
    if (content && div?.attributes.get("title")) layout.divs.push({ ...elementOf(div, tag), content });
    div = undefined;
  };
}

function elementOf(opening: Tag, closing: Tag): Element {
  const content = { start: opening.end, end: closing.start };
  return { start: opening.start, end: closing.end, attributes: opening.attributes, content };
}
