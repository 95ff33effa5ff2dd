import type { Pause } from "../../pace.ts";
import type { Attributes } from "../../tokenizer.ts";
import { MAX_DEPTH, MAX_ELEMENTS, tooComplex } from "../limits.ts";
import type { Resolve } from "../sanitise/addresses.ts";
import type { Element } from "./element.ts";
import { enterScope, type Scope, usualName } from "./namespaces.ts";
import { OpenTags } from "./open-tags.ts";
import { tokeniseInTurns, VOID_TAGS } from "./tokens.ts";

interface OpenElement {
  readonly tag: string;
  readonly element: Element;
  readonly scope: Scope | undefined;
}

const ROOT = /^(rss|channel|(rdf:)?rdf|(atom:)?feed|atom:entry)$/;
const ITEM = /^(item|(atom:)?entry)$/;
const SHORT_FIELD = /^(atom:)?(title|link|guid|id|pubdate|updated|published|enclosure|category|dc:date)$/;
const LONG_FIELD = /^(atom:)?(description|summary|content|content:encoded)$/;
const ALSO_HTML = /^(atom:)?(title|link|summary)$/;

/** The feed's root element, wherever it starts, and as much of it as is there. Undefined if there is none. */
export async function parseXml(
  xml: string,
  address: string,
  resolve: Resolve,
  pause: Pause,
): Promise<Element | undefined> {
  const open = new OpenTags<OpenElement>();
  let root: Element | undefined;
  let isPage = false;
  let count = 0;

  function closeForgotten(tag: string, name: string): void {
    if (ITEM.test(name)) open.close(tag);
    const inner = open.innermost;
    if (inner && endsField(inner.element.name, name)) open.close(inner.tag);
  }

  function openElement(tag: string, attributes: Attributes, selfClosing: boolean): void {
    if (root && open.depth === 0) return;
    const name = usualName(tag, enterScope(open.innermost?.scope, attributes));
    if (!root && (isPage || !ROOT.test(name))) {
      // A page may quote a feed. A server's warning before one has no such tags.
      isPage ||= tag === "html" || tag === "body";
      return;
    }
    if (++count > MAX_ELEMENTS) throw tooComplex(MAX_ELEMENTS, "elements");
    closeForgotten(tag, name);
    const parent = open.innermost;
    const outerBase = parent?.element.base ?? address;
    const base = resolve(attributes.get("xml:base"), outerBase) ?? outerBase;
    const element: Element = { name, attributes, base, children: [] };
    parent?.element.children.push(element);
    root ??= element;
    if (selfClosing || VOID_TAGS.has(tag)) return;
    if (open.depth < MAX_DEPTH) open.open({ tag, element, scope: enterScope(parent?.scope, attributes) });
  }

  await tokeniseInTurns(xml, "xml", pause, {
    open: openElement,
    close: (tag) => open.close(tag),
    text: (text) => open.innermost?.element.children.push(text),
  });
  return root;
}

/** Fields do not hold each other, so the start of one ends another whose end tag is missing. */
function endsField(openName: string, name: string): boolean {
  if (!SHORT_FIELD.test(name) && !LONG_FIELD.test(name) && !ITEM.test(name)) return false;
  return SHORT_FIELD.test(openName) || (LONG_FIELD.test(openName) && !ALSO_HTML.test(name));
}
