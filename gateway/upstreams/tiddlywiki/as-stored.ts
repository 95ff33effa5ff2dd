// A stock server answers 204 to anything, writes a file later, and believes that file at its next start.
// This is what it would make of a tiddler on that way round, so that the rules judge what will be there.
import { formatTitleList, parseTitleList, type Tiddler, WIKITEXT } from "../../../proxy-rules/tiddler.ts";
import { Problem } from "../../http/problem.ts";
import { fileStem, fitsInFileName } from "./file-name.ts";
import { readHeaderComment } from "./header-comment.ts";

/** Titles that the server keeps in memory only. */
const NEVER_WRITTEN =
  /^\$:\/(core$|library\/sjcl\.js$|isEncrypted$|boot\/|HistoryList|(status|state|temp)\/)/;

/** Types whose file gets an extension. With any other, the title alone decides how the file is read back. */
const HAS_EXTENSION = new RegExp(
  `^(${[
    "text/(vnd\\.tiddlywiki(-multiple)?|plain|css|html|(x-)?markdown|x-bibtex)",
    "application/(javascript|json|pdf|zip|x-zip-compressed|wasm|msword|excel|mspowerpoint|octet-stream)",
    "application/(vnd\\.ms-excel|epub\\+zip|enex\\+xml|x-bibtex)",
    "application/vnd\\.openxmlformats-officedocument\\.(wordprocessingml\\.document|spreadsheetml\\.sheet|presentationml\\.presentation)",
    "image/(jpe?g|png|gif|webp|hei[cf]|avif|svg\\+xml|x-icon|vnd\\.microsoft\\.icon)",
    "font/(woff2?|[ot]tf)",
    "audio/(ogg|mp[34]|mpeg)",
    "video/(ogg|webm|mp4)",
  ].join("|")})$`,
);

/** File names that the server skips, or reads as instructions, as another file's fields or in another encoding. */
const MISREAD_NAME = new RegExp(
  `^(tiddlywiki\\.files|plugin\\.info|CVS|npm-debug\\.log)$|\\.(${[
    "meta|tid|multids|hta|pdf|zip|wasm|epub|octet-stream|docx?|xlsx?|pptx?",
    "jpe?g|png|gif|webp|hei[cf]|avif|ico|woff2?|[ot]tf|og[gmv]|webm|mp[234ag]|mpga|m[24]a",
  ].join("|")})$`,
  "i",
);

/** Types whose text is parsed into fields, or into other tiddlers. */
const MISREAD_TYPE = /^application\/x-tiddlers?$/;

export function asStored(sent: Tiddler): Tiddler {
  const typed = { ...sent, type: sent.type || WIKITEXT };
  const stem = fileStem(typed.title);
  refuseLostTitle(typed, stem);
  const tiddler: Record<string, string> & Tiddler = { ...headerFields(typed, stem), ...typed };
  for (const name of Object.keys(tiddler)) refuseLostField(name);
  for (const name of ["tags", "list"]) {
    const list = tiddler[name];
    if (list !== undefined) tiddler[name] = settledList(name, list);
  }
  return tiddler;
}

function refuseLostTitle(tiddler: Tiddler & { type: string }, stem: string): void {
  const { title, type } = tiddler;
  // The server tracks its files in a plain object, where such names as "constructor" seem to be taken.
  if (title in {} || NEVER_WRITTEN.test(title)) {
    throw lost("title", "The wiki server never writes a tiddler with that title to disk. Choose another.");
  }
  // Worse than lost: the server retries that file for ever, and writes no other meanwhile.
  if (!fitsInFileName(stem, type)) {
    throw lost("title", "That title is too long for the name of a file on the wiki server. Shorten it.");
  }
  if ("_canonical_uri" in tiddler) return;
  if (MISREAD_TYPE.test(type)) {
    throw lost(
      "field",
      `The wiki server would read the text of type ${type} back as fields. Use text/plain.`,
    );
  }
  if (!HAS_EXTENSION.test(type) && MISREAD_NAME.test(stem)) {
    throw lost("title", "With that type, the wiki server would misread a file of that name. Change either.");
  }
}

function refuseLostField(name: string): void {
  if (name === "" || name !== name.trim() || /\p{Cc}/u.test(name)) {
    const detail = `The field name ${JSON.stringify(name)} is empty, has space around it or has a line break.`;
    throw lost("field", detail);
  }
  if (name === "fields" || name === "__proto__") {
    throw lost("field", `The wiki server cannot keep a field named "${name}".`);
  }
}

/** In a `.js` or `.css` file, a header comment supplies the fields that are not set otherwise. */
function headerFields({ text = "", type }: Tiddler & { type: string }, stem: string): Record<string, string> {
  const isSource = HAS_EXTENSION.test(type) ? /css$|javascript$/.test(type) : /\.(css|js)$/i.test(stem);
  const fields = isSource ? readHeaderComment(text) : new Map<string, string>();
  if (!fields || fields.has("text")) throw lost("field", "The wiki server would misread the header comment.");
  for (const name of ["bag", "revision", "_is_skinny"]) fields.delete(name);
  return Object.fromEntries(fields);
}

/** The server rewrites a list each time that it reads one, which must not change what the list says. */
function settledList(name: string, list: string): string {
  const settled = formatTitleList(parseTitleList(list));
  if (JSON.stringify(parseTitleList(settled)) === JSON.stringify(parseTitleList(list))) return settled;
  throw lost("field", `The wiki server would misread the brackets in "${name}".`);
}

function lost(part: "title" | "field", detail: string): Problem {
  return new Problem(400, `${part}_not_storable`, detail);
}
