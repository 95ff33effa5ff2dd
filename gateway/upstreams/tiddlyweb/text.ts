// TiddlyWeb and TiddlyWiki do not agree on which types are binary, and so are carried as base64.
import { decodeBase64, encodeBase64 } from "hono/utils/encode";
import { notStorable } from "../tiddlywiki/as-stored.ts";
import { fileFormOf } from "../tiddlywiki/file-form.ts";

const TEXT_FOR_TIDDLYWEB = /^text\/|\+(xml|json)$|^application\/(javascript|json|x-tiddler-dictionary)$/i;
const MEDIA = /^(image|audio|video|font)\//;

/** Python's white space, which is a little more than JavaScript's. */
const SEPARATORS = "\x1c\x1d\x1e\x1f\x85";

/** The text as TiddlyWeb will give it back. */
export function settledText(type: string, text: string): string {
  if (formOf(type) !== "binary") return text;
  try {
    return btoa(atob(text));
  } catch {
    throw notStorable(
      "field",
      `The text of type ${type} must be base64, or the wiki server would garble it.`,
    );
  }
}

export function textToSend(type: string, text: string): string {
  return formOf(type) === "wrapped" ? encodeBase64(new TextEncoder().encode(text).buffer) : text;
}

export function textReceived(type: string, text: string): string {
  if (formOf(type) !== "wrapped") return text;
  try {
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(decodeBase64(text));
  } catch {
    // Bytes of a type that TiddlyWiki does not know.
    return text;
  }
}

/** The white space at the end, which TiddlyWeb's text store drops. */
export function endingOf(type: string, text: string): string {
  if (formOf(type) !== "text") return "";
  const isSpace = (character: string) => /\s/.test(character) || SEPARATORS.includes(character);
  let start = text.length;
  while (start > 0 && isSpace(text.charAt(start - 1))) start -= 1;
  return text.slice(start);
}

/** `wrapped` is text for TiddlyWiki and bytes for TiddlyWeb. */
function formOf(type: string): "text" | "binary" | "wrapped" {
  if (TEXT_FOR_TIDDLYWEB.test(type)) return "text";
  return MEDIA.test(type) || fileFormOf({ title: "", type }) === "binary" ? "binary" : "wrapped";
}
