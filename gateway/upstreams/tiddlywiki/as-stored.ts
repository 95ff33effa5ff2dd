// A stock server answers 204 to anything, writes a file later, and believes that file at its next start.
// This is what it would make of a tiddler on that way round, so that the rules judge what will be there.
import { formatTitleList, parseTitleList, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { Problem } from "../../http/problem.ts";
import { fileFormOf, hasMetaBesideJson } from "./file-form.ts";
import { fileStem } from "./file-name.ts";
import { readHeaderComment } from "./header-comment.ts";

/** Titles that the server keeps in memory only. */
const NEVER_WRITTEN =
  /^\$:\/(core$|library\/sjcl\.js$|isEncrypted$|boot\/|HistoryList|(status|state|temp)\/)/;

/** File names that the server skips, or reads as instructions, as another file's fields or in another encoding. */
const MISREAD_NAME = new RegExp(
  `^(tiddlywiki\\.files|plugin\\.info|CVS|npm-debug\\.log)$|\\.(${[
    "meta|tid|tiddler|multids|recipe|hta|pdf|zip|wasm|epub|octet-stream|docx?|xlsx?|pptx?",
    "jpe?g|png|gif|webp|hei[cf]|avif|ico|woff2?|[ot]tf|og[gmv]|webm|mp[234ag]|mpga|m[24]a",
  ].join("|")})$`,
  "i",
);

/** Types whose files the server takes apart as it starts. */
const READ_AS_FIELDS = /^(application\/(x-tiddlers?|x-tiddler-html-div|hta)|text\/vnd\.tiddlywiki2-recipe)$/;

/** What makes the server take an HTML file for a wiki, and the first tiddler in it for the file's own. */
const STORE_AREA =
  /<div id=["']?storeArea|<script class="tiddlywiki-tiddler-store"|<pre id="encryptedStoreArea"/i;

export function asStored(sent: Tiddler, current: Tiddler | undefined): Tiddler {
  const tiddler: Record<string, string> & Tiddler = { ...headerFields(sent), ...sent };
  for (const name of Object.keys(tiddler)) refuseLostField(name);
  for (const name of ["tags", "list"]) {
    const list = tiddler[name];
    if (list !== undefined) tiddler[name] = settledList(name, list);
  }
  for (const name of ["created", "modified"]) {
    const date = tiddler[name];
    if (date !== undefined && /^\d{8}(\d\d){0,3}$/.test(date)) tiddler[name] = date.padEnd(17, "0");
  }
  // The server tracks its files in a plain object, where such names as "constructor" seem to be taken.
  if (tiddler.title in {} || NEVER_WRITTEN.test(tiddler.title)) {
    throw notStorable(
      "title",
      "The wiki server never writes a tiddler with that title to disk. Choose another.",
    );
  }
  refuseMisreadFile(tiddler, current);
  return tiddler;
}

export function notStorable(part: "title" | "field", detail: string): Problem {
  return new Problem(400, `${part}_not_storable`, detail);
}

function refuseMisreadFile(tiddler: Tiddler, current: Tiddler | undefined): void {
  const { title, type = "", text = "" } = tiddler;
  const form = fileFormOf(tiddler);
  if (form === "bare" && READ_AS_FIELDS.test(type)) {
    throw notStorable(
      "field",
      `The wiki server would read text of type ${type} back as fields. Use text/plain.`,
    );
  }
  if (form === "bare" && MISREAD_NAME.test(fileStem(title))) {
    throw notStorable(
      "title",
      "With that type, the wiki server would misread a file of that name. Change either.",
    );
  }
  const isHtmlFile =
    form === "bare" ? /\.html?$/i.test(fileStem(title)) : form === "text" && type === "text/html";
  if (isHtmlFile && STORE_AREA.test(text)) {
    throw notStorable(
      "field",
      "The wiki server would take this HTML for a wiki, and lose it. Use text/plain.",
    );
  }
  if (form === "binary" && /[^\w+/=\r\n-]/.test(text)) {
    throw notStorable(
      "field",
      `The text of type ${type} must be base64, or the wiki server would garble it.`,
    );
  }
  if (form === "json" && current && hasMetaBesideJson(current)) {
    const detail =
      "The wiki server would garble this data tiddler, since a field now has a line break, space";
    throw notStorable("field", `${detail} around it, or : or # in its name. Undo that, or use a new title.`);
  }
}

function refuseLostField(name: string): void {
  if (name === "" || name !== name.trim() || /\p{Cc}/u.test(name)) {
    const detail = `The field name ${JSON.stringify(name)} is empty, has space around it or has a line break.`;
    throw notStorable("field", detail);
  }
  if (name === "fields" || name === "__proto__") {
    throw notStorable("field", `The wiki server cannot keep a field named "${name}".`);
  }
}

/** In a `.js` or `.css` file, a header comment supplies the fields that are not set otherwise. */
function headerFields(tiddler: Tiddler): Record<string, string> {
  // Not by the file's form, which settling the tags may still change.
  const isSource = /css$|javascript$/.test(tiddler.type ?? "") || mayBeReadAsSource(tiddler);
  const fields = isSource ? readHeaderComment(tiddler.text ?? "") : new Map<string, string>();
  if (!fields || fields.has("text"))
    throw notStorable("field", "The wiki server would misread the header comment.");
  for (const name of ["bag", "revision", "_is_skinny"]) fields.delete(name);
  return Object.fromEntries(fields);
}

function mayBeReadAsSource({ title, type = "" }: Tiddler): boolean {
  return fileFormOf({ title, type }) === "bare" && /\.(css|js)$/i.test(fileStem(title));
}

/** The server rewrites a list each time that it reads one, which must not change what the list says. */
function settledList(name: string, list: string): string {
  const settled = formatTitleList(parseTitleList(list));
  if (JSON.stringify(parseTitleList(settled)) === JSON.stringify(parseTitleList(list))) return settled;
  throw notStorable("field", `The wiki server would misread the brackets in "${name}".`);
}
