// The gateway has sanitised an item's HTML, but the page does not rest on that. No node of the feed's ever
// enters it: the HTML is parsed where nothing runs, and new elements are made for the harmless parts alone.

import { element, outsideLink } from "../element.ts";
import type { Enclosure, Item } from "./items.ts";
import { asWebAddress } from "./outside.ts";

const MAX_DEPTH = 100;

const PLAIN_TAGS = new Set(
  `abbr b blockquote br caption cite code dd del details dfn div dl dt em figcaption figure h1 h2 h3 h4 h5 h6 hr i
  ins kbd li mark ol p pre q rp rt ruby s samp small span strong sub summary sup table tbody td tfoot th thead tr
  u ul var wbr`.split(/\s+/),
);
const MEDIA_TAGS = new Set(["img", "audio", "video", "source"]);
/** Their content is not text for the reader. Any other unknown tag leaves its content behind. */
const HIDDEN_TAGS = new Set(["script", "style", "template", "svg", "iframe", "select", "textarea", "title"]);
const PLAIN_ATTRIBUTES = ["alt", "title", "lang", "dir", "colspan", "rowspan", "start", "width", "height"];

export function buildArticle(html: string, base: string): HTMLElement {
  const article = element("div", { class: "tg-article", dir: "auto" });
  copyChildren(parse(html), article, base, 0);
  return article;
}

/** An item's content and its enclosures. */
export function articleOf(item: Item): HTMLElement {
  const article = buildArticle(item.html, item.url);
  for (const paragraph of item.text.split(/\n\s*\n/).filter(Boolean)) {
    const lines = paragraph.split("\n").flatMap((line) => [element("br"), line]);
    article.appendChild(element("p", {}, lines.slice(1)));
  }
  article.append(...item.enclosures.map(showEnclosure));
  return article;
}

/** Microblog items have no title, so their first words stand in. */
export function headlineOf(item: Item): string {
  if (item.title) return item.title;
  const text = item.text || parse(item.html.slice(0, 5000).replace(/<(p|br)\b/gi, " $&")).textContent || "";
  const words = [...text.replace(/\s+/g, " ").trim().slice(0, 200)];
  return words.length > 80 ? `${words.slice(0, 80).join("")}…` : words.join("");
}

function parse(html: string): HTMLElement {
  return new DOMParser().parseFromString(`<body>${html}`, "text/html").documentElement;
}

function copyChildren(from: Node, to: Element, base: string, depth: number): void {
  for (const node of from.childNodes) {
    if (node instanceof Text) to.append(node.data);
    if (!(node instanceof Element) || HIDDEN_TAGS.has(node.localName)) continue;
    // A form's controls can stand in for its properties, `childNodes` included.
    if (node instanceof HTMLFormElement) continue;
    if (depth === MAX_DEPTH) {
      to.append(node.textContent ?? "");
      continue;
    }
    const copy = copyElement(node, base);
    if (copy) to.append(copy);
    copyChildren(node, copy ?? to, base, depth + 1);
  }
}

function copyElement(source: Element, base: string): HTMLElement | undefined {
  const copy = emptyCopy(source, base);
  for (const name of PLAIN_ATTRIBUTES) {
    const value = source.getAttribute(name);
    if (value !== null) copy?.setAttribute(name, value);
  }
  return copy;
}

function emptyCopy(source: Element, base: string): HTMLElement | undefined {
  const tag = source.localName;
  if (PLAIN_TAGS.has(tag)) return document.createElement(tag);
  if (MEDIA_TAGS.has(tag)) return media(tag, asWebAddress(source.getAttribute("src"), base));
  if (tag !== "a") return undefined;
  const href = source.getAttribute("href") ?? "";
  const address = href.startsWith("mailto:") ? href : asWebAddress(href, base);
  return address ? outsideLink(address, []) : undefined;
}

function media(tag: string, address: string): HTMLElement {
  const copy = document.createElement(tag);
  if (copy instanceof HTMLImageElement)
    Object.assign(copy, { loading: "lazy", referrerPolicy: "no-referrer" });
  if (copy instanceof HTMLMediaElement) Object.assign(copy, { controls: true, preload: "none" });
  if (address) copy.setAttribute("src", address);
  return copy;
}

function showEnclosure({ url, type, title }: Enclosure): HTMLElement {
  const tag = /^(audio|video|image)\//.exec(type)?.[1]?.replace("image", "img");
  const name = title || new URL(url).pathname.split("/").pop() || url;
  const preview = tag ? [media(tag, url)] : [];
  if (tag === "img") preview[0]?.setAttribute("alt", title);
  const caption = element("figcaption", {}, [outsideLink(url, [name]), type && ` (${type})`]);
  return element("figure", {}, [...preview, caption]);
}
