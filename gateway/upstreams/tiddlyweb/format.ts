// Between TiddlyWiki's tiddlers and TiddlyWeb's. What TiddlyWeb would drop, change or choke on travels in one
// field of the gateway's, as a query string, and is put back on reading.
import { z } from "zod";
import { formatTitleList, type Tiddler, tagsOf, WIKITEXT } from "../../../proxy-rules/tiddler.ts";
import type { Copy } from "../bag-server/server.ts";
import { asFieldText, HALF_A_CHARACTER } from "../bag-server/values.ts";
import { notStorable } from "../tiddlywiki/as-stored.ts";
import { endingOf, settledText, textReceived, textToSend } from "./text.ts";

const KEPT = "tiddlygate.kept";

/** TiddlyWeb writes its own time and the name of the service account into these. */
const STAMPED = /^(creat(or|ed)|modifie[rd])$/;
/** Names of attributes of its Python class, names that it drops, and names that its files cannot hold. */
const AWKWARD_NAME =
  /^(|fields|recipe|store|slots|data_members|(_[gs]et)?_creator|__.*__)$|^server\.|: |\p{Cc}/u;
/** Whatever a stored field says, these are the server's or the gateway's to tell. */
const NEVER_A_FIELD = /^(title|text|type|tags|bag|revision|_is_skinny|__proto__)$/;

/** The text store names a folder after the title, and a lock file after that. */
const LONGEST_ENCODED_TITLE = 250;

const maybeText = z.string().nullish();
export const RECEIVED = z.object({
  title: z.string(),
  bag: z.string(),
  revision: z.union([z.number(), z.string()]),
  type: maybeText,
  text: maybeText,
  tags: z.array(z.string()).nullish(),
  fields: z.record(z.string(), z.unknown()).nullish(),
  creator: maybeText,
  created: maybeText,
  modifier: maybeText,
  modified: maybeText,
  permissions: z.array(z.string()).nullish(),
});

type Received = z.infer<typeof RECEIVED>;

/** In an address, TiddlyWeb reads `%2F` as a slash however it is encoded. */
export function isAddressable(title: string): boolean {
  return !title.includes("%2F") && !/^\.\.?$/.test(title) && !HALF_A_CHARACTER.test(title);
}

export function asStored(tiddler: Tiddler): Tiddler {
  const { title, type = WIKITEXT, text = "" } = tiddler;
  if (!isAddressable(title) || /\.\.\/|\p{Cc}/u.test(title)) {
    throw notStorable("title", 'TiddlyWeb cannot keep a title with "%2F", "../" or a line break in it.');
  }
  if (type === "None" || /\p{Cc}/u.test(type))
    throw notStorable("field", "TiddlyWeb would misread that type.");
  if (KEPT in tiddler) throw notStorable("field", `The field "${KEPT}" is the gateway's own.`);
  return { ...tiddler, type, text: settledText(type, text) };
}

/** Stores other than the text store have limits of their own, so this explains a failure and prevents none. */
export function mayBeTooLong(title: string): boolean {
  return encodeURIComponent(title).length > LONGEST_ENCODED_TITLE;
}

export function toSend(tiddler: Tiddler): object {
  const { title: _title, type = WIKITEXT, text = "", tags: list, ...others } = tiddler;
  const fields: Record<string, string> = {};
  const kept = new URLSearchParams();
  for (const [name, value] of Object.entries(others)) {
    const isAwkward = STAMPED.test(name) || AWKWARD_NAME.test(name) || value === "" || value.includes("\\n");
    if (isAwkward) kept.set(name, value);
    else fields[name] = value;
  }
  const tags = storableTags(tiddler);
  if (list !== undefined && (list === "" || list !== formatTitleList(tags))) kept.set("tags", list);
  const ending = endingOf(type, text);
  if (ending) kept.set("text", ending);
  // Even when empty it says that the stamped fields are not the author's.
  fields[KEPT] = kept.toString() || "&";
  return { type, text: textToSend(type, text), tags, fields };
}

/** `account` is the gateway's. After a save by any other, the server's word on that save counts. */
export function fromReceived(received: Received, account: string): Copy {
  const { title, bag, revision, modifier, modified } = received;
  const { [KEPT]: written, ...fields } = received.fields ?? {};
  const kept = new URLSearchParams(typeof written === "string" ? written : "");
  const isOurs = written !== undefined && modifier === account;
  const type = !received.type || received.type === "None" ? WIKITEXT : received.type;

  const isCurrent = ([name]: [string, string]) => isOurs || !/^modifie[rd]$/.test(name);
  const entries = [
    ...(isOurs ? [] : stampsOf(received)),
    ...[...kept].filter(isCurrent),
    ...Object.entries(fields).map(([name, value]) => [name, asFieldText(value)] as const),
  ];
  const tiddler: Record<string, string> & Tiddler = {
    ...Object.fromEntries(entries.filter(([name]) => !NEVER_A_FIELD.test(name))),
    title,
    type,
  };
  const tags = tagsFrom(received, kept.get("tags"));
  if (tags !== undefined) tiddler.tags = tags;
  if (typeof received.text === "string") {
    tiddler.text = withEnding(type, textReceived(type, received.text), isOurs ? kept.get("text") : null);
  }
  // A tiddler that is deleted and made again starts at the same revision.
  return { tiddler, bag, stamp: `${bag}/${revision}/${modified}` };
}

function stampsOf({ creator, created, modifier, modified }: Received): (readonly [string, string])[] {
  const asDate = (date?: string | null) => date?.replace(/^\d{8,14}$/, (digits) => digits.padEnd(17, "0"));
  const stamps = { creator, created: asDate(created), modifier, modified: asDate(modified) };
  return Object.entries(stamps).flatMap(([name, value]) => (value ? [[name, value] as const] : []));
}

/** Sorted, since TiddlyWeb gives them in an order that differs from one of its processes to the next. */
function storableTags(tiddler: Tiddler): string[] {
  return tagsOf(tiddler)
    .filter((tag) => !/[[\]\p{Cc}]/u.test(tag))
    .sort();
}

function tagsFrom({ title, tags }: Received, kept: string | null): string | undefined {
  const sorted = [...new Set(tags)].sort();
  const asSaved = kept === null ? undefined : storableTags({ title, tags: kept });
  if (kept !== null && JSON.stringify(asSaved) === JSON.stringify(sorted)) return kept;
  return sorted.length > 0 ? formatTitleList(sorted) : undefined;
}

function withEnding(type: string, text: string, ending: string | null): string {
  return ending === null ? text : text.slice(0, text.length - endingOf(type, text).length) + ending;
}
