import { decodeHTMLStrict, escapeText } from "entities";
import { tokenise } from "../parse/tokens.ts";
import { ALLOWED, HIDDEN_TAGS } from "./allow-list.ts";

const BREAKING_TAG = /^(br|hr|p|div|li|dt|dd|td|th|h\d|blockquote|pre|figcaption)$/;

export function escapeHtml(text: string): string {
  return /[&<>]/.test(text) ? escapeText(text) : text;
}

export function textToHtml(text: string): string {
  return escapeHtml(text.trim()).replace(/\r?\n/g, "<br>");
}

export function oneLine(text: string | undefined): string | undefined {
  return text?.replace(/[ \t\r\n]{2,}|[\t\r\n]/g, " ").trim() || undefined;
}

export function htmlToText(html: string): string | undefined {
  const parts: string[] = [];
  let hiddenBy: string | undefined;
  tokenise(html, "html", {
    open(tag, _attributes, selfClosing) {
      if (HIDDEN_TAGS.has(tag) && !selfClosing) hiddenBy ??= tag;
      if (BREAKING_TAG.test(tag)) parts.push(" ");
    },
    close(tag) {
      if (tag === hiddenBy) hiddenBy = undefined;
      if (BREAKING_TAG.test(tag)) parts.push(" ");
    },
    text(text) {
      if (hiddenBy === undefined) parts.push(text);
    },
  });
  return oneLine(parts.join(""));
}

/** RSS does not say whether a title is HTML. `<b>New</b>` is taken to be, and `Vec<T>` or `The <b> tag` not. */
export function guessText(text: string): string | undefined {
  const closed = /<\/(\w+)>/.exec(text)?.[1]?.toLowerCase() ?? "";
  const isKnown = ALLOWED.has(closed) || HIDDEN_TAGS.has(closed) || closed === "font";
  const isPaired = isKnown && text.toLowerCase().includes(`<${closed}`);
  const isHtml = isPaired || /<br ?\/>|<img src=/i.test(text);
  return isHtml ? htmlToText(text) : oneLine(decodeHTMLStrict(text));
}
