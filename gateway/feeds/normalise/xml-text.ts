import type { Pause } from "../../pace.ts";
import { decodeFeed } from "../decode.ts";
import { withinMarkLimit } from "../limits.ts";
import { attributeOf, childElements, type Element, markupOf, textOf } from "../parse/element.ts";
import { localName } from "../parse/namespaces.ts";
import type { Resolve } from "../sanitise/addresses.ts";
import { sanitiseHtml } from "../sanitise/html.ts";
import { escapeHtml, guessText, htmlToText, oneLine, textToHtml } from "../sanitise/text.ts";

interface Body {
  readonly kind: "text" | "html" | "unstated";
  readonly value: string;
}

/** A title or name, as plain text. */
export function plainText(element: Element | undefined): string | undefined {
  if (element === undefined) return undefined;
  const { kind, value } = bodyOf(element);
  if (kind === "html") return htmlToText(value);
  // Atom's default is text.
  return kind === "text" || element.name.startsWith("atom:") ? oneLine(value) : guessText(value);
}

/** A description, as plain text. Unlike a title, it is HTML unless it says otherwise. */
export function summaryText(element: Element | undefined): string | undefined {
  if (element === undefined) return undefined;
  const body = bodyOf(element);
  return isText(element, body) ? oneLine(body.value) : htmlToText(body.value);
}

export async function safeHtml(
  element: Element | undefined,
  resolve: Resolve,
  pause: Pause,
): Promise<string> {
  if (element === undefined) return "";
  const body = bodyOf(element);
  if (isText(element, body)) return textToHtml(body.value);
  return sanitiseHtml(body.value, element.base, resolve, pause);
}

/** Many Atom feeds forget `type="html"`, which an end tag gives away. */
function isText({ name }: Element, { kind, value }: Body): boolean {
  if (kind !== "unstated") return kind === "text";
  return /^(atom|media):/.test(name) && !/<\/\w+>/.test(value);
}

function bodyOf(element: Element): Body {
  const { kind, value } = unwrapBody(element);
  return { kind, value: withinMarkLimit(value, "one text") };
}

function unwrapBody(element: Element): Body {
  const type = attributeOf(element, "type")?.toLowerCase() ?? "";
  const mode = attributeOf(element, "mode");
  const stated = /html|xml/.test(type) ? "html" : "text";
  const kind = type && type !== "application/octet-stream" ? stated : "unstated";
  if (/^(image|audio|video)\//.test(type)) return { kind, value: "" };
  const isBinary = type.includes("/") && !/^text\/|xml|html/.test(type);
  if (mode === "base64" || isBinary) return { kind, value: fromBase64(textOf(element) ?? "") };

  const children = childElements(element);
  if (children.length === 0) {
    const value = textOf(element) ?? "";
    const isInline = type.includes("xhtml") && mode !== "escaped" && !/<\/\w+>|\/>/.test(value);
    return { kind: isInline ? "text" : kind, value };
  }
  const isXhtml = type.includes("xhtml") || element.name.startsWith("xhtml:") || kind === "text";
  const writeText = isXhtml ? escapeHtml : (text: string) => text;
  return { kind: "html", value: markupOf(isXhtml ? unwrap(element) : element, writeText) };
}

/** Atom wraps XHTML in a `div` that is no part of it. */
function unwrap(element: Element): Element {
  const [only, ...others] = element.children.filter((child) => typeof child !== "string" || child.trim());
  if (typeof only !== "object" || others.length > 0) return element;
  return localName(only.name) === "div" && only.base === element.base ? only : element;
}

function fromBase64(text: string): string {
  try {
    const binary = atob(text);
    const bytes = new Uint8Array(binary.length).map((_, index) => binary.charCodeAt(index));
    return decodeFeed(bytes, undefined);
  } catch {
    return text;
  }
}
