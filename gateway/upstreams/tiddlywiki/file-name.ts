import { transliterate } from "tiddlywiki/core/modules/utils/transliterate.js";
import { type Tiddler, WIKITEXT } from "../../../proxy-rules/tiddler.ts";

const LONGEST_NAME_BYTES = 255;

/** The name, before any extension, under which a stock server writes the tiddler with this title. */
export function fileStem(title: string): string {
  const safe = title
    .replace(/^ +|^\.+/, (run) => "_".repeat(run.length))
    .replace(/[\p{Cc}/\\<>~:"|?*^]/gu, "_");
  const stem = transliterate(safe).slice(0, 200);
  if (/[^_]/.test(stem)) return stem;
  return Array.from({ length: title.length }, (_, index) => title.charCodeAt(index)).join("-");
}

/** Leaves room for the longest ending that the type can get, after the number that parts two like names. */
export function fitsInFileName({ title, type }: Tiddler): boolean {
  const extension = type === "application/octet-stream" ? ".octet-stream" : ".json";
  const name = `${fileStem(title)}_99${extension}${type === WIKITEXT ? "" : ".meta"}`;
  return new TextEncoder().encode(name).length <= LONGEST_NAME_BYTES;
}
