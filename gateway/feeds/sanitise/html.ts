import xss from "xss";
import { inGroups, mapInTurns, type Pause } from "../../pace.ts";
import type { Attributes } from "../../tokenizer.ts";
import { MAX_DEPTH } from "../limits.ts";
import { OpenTags } from "../parse/open-tags.ts";
import { tokeniseInTurns, VOID_TAGS } from "../parse/tokens.ts";
import type { Resolve } from "./addresses.ts";
import { ADDRESS_ATTRIBUTES, ALLOWED, HIDDEN_TAGS } from "./allow-list.ts";
import { escapeHtml } from "./text.ts";

const ENDED_BY_THE_NEXT = new Set(["p", "li", "dt", "dd", "tr", "td", "th", "a"]);
const PARTS_PER_TURN = 2000;

// The package is CommonJS, and its types know this class only as a named export.
const filter = new (xss as unknown as typeof import("xss")).FilterXSS({
  allowList: Object.fromEntries(ALLOWED),
  stripIgnoreTag: true,
  css: false,
});

/** The library has the last word. It is given tidy markup, because it is slow on some that is not. */
export async function sanitiseHtml(
  html: string,
  base: string,
  resolve: Resolve,
  pause: Pause,
): Promise<string> {
  const parts = await tidy(html, base, resolve, pause);
  // Each part is a whole tag or text, and the library judges each by itself.
  const groups = inGroups(parts, PARTS_PER_TURN);
  const filtered = await mapInTurns(groups, pause, (group) => filter.process(group.join("")));
  return filtered.join("").trim();
}

/** Balances tags, drops those that are not allowed, and makes addresses absolute. */
async function tidy(html: string, base: string, resolve: Resolve, pause: Pause): Promise<string[]> {
  const open = new OpenTags<{ tag: string; base: string; hidden: boolean }>();
  const parts: string[] = [];

  function writeEnds(closed: readonly { tag: string; hidden: boolean }[]): void {
    for (const { tag, hidden } of closed) if (!hidden && ALLOWED.has(tag)) parts.push(`</${tag}>`);
  }

  await tokeniseInTurns(html, "html", pause, {
    open(tag, attributes, selfClosing) {
      if (!ALLOWED.has(tag) && !HIDDEN_TAGS.has(tag)) return;
      if (ENDED_BY_THE_NEXT.has(tag) && open.innermost?.tag === tag) writeEnds(open.close(tag));
      const hidden = HIDDEN_TAGS.has(tag) || Boolean(open.innermost?.hidden);
      const isVoid = VOID_TAGS.has(tag) || tag === "source";
      if (open.depth >= MAX_DEPTH && !isVoid && !hidden) return;
      const outerBase = open.innermost?.base ?? base;
      const ownBase = resolve(attributes.get("xml:base"), outerBase) ?? outerBase;
      if (!hidden) parts.push(startTag(tag, attributes, (address) => resolve(address, ownBase)));
      if (isVoid) return;
      open.open({ tag, base: ownBase, hidden });
      if (selfClosing) writeEnds(open.close(tag));
    },
    close: (tag) => writeEnds(open.close(tag)),
    text(text) {
      if (!open.innermost?.hidden) parts.push(escapeHtml(text));
    },
  });
  writeEnds(open.closeFrom(0));
  return parts;
}

function startTag(
  tag: string,
  attributes: Attributes,
  resolve: (address: string) => string | undefined,
): string {
  let written = "";
  for (const [name, given] of attributes) {
    if (!ALLOWED.get(tag)?.includes(name)) continue;
    const isMail = name === "href" && given.startsWith("mailto:");
    const value = ADDRESS_ATTRIBUTES.has(name) && !isMail ? resolve(given) : given;
    if (value !== undefined) written += ` ${name}="${escapeHtml(value).replaceAll('"', "&quot;")}"`;
  }
  return `<${tag}${written}>`;
}
