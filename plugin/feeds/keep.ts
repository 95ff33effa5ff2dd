import { articleOf, headlineOf } from "./article.ts";
import { markOf, randomKey } from "./keys.ts";
import type { Entry } from "./library.ts";
import { asLine } from "./outside.ts";
import { say } from "./words.ts";

const PREFIX_SETTING = "$:/config/Tiddlygate/Feeds/KeptPrefix";
const MAX_TITLE_LENGTH = 100;

const LOOKALIKES: Record<string, string> = {
  "[": "(",
  "]": ")",
  "{": "(",
  "}": ")",
  "<": "‹",
  ">": "›",
  "|": "¦",
  "/": "∕",
  "\\": "∖",
  '"': "”",
  "'": "’",
  "`": "’",
};

/** The tiddler that this item was kept as, under whatever title it has now. */
export function findKept(entry: Entry): string | undefined {
  return $tw.wiki.filterTiddlers(`[field:feed-item[${identityOf(entry)}]!is[draft]]`)[0];
}

/** Copies an item into a new tiddler. It is HTML, which TiddlyWiki never reads as wikitext. */
export function keep(entry: Entry): void {
  const { feed, item } = entry;
  $tw.wiki.addTiddler({
    ...$tw.wiki.getCreationFields(),
    ...$tw.wiki.getModificationFields(),
    title: newTitle(defuse(headlineOf(item)) || say("Untitled")),
    type: "text/html",
    text: articleOf(item).innerHTML,
    url: defuseAddress(item.url),
    author: defuse(item.author),
    feed: defuse(feed.subscription.name),
    "feed-item": identityOf(entry),
    ...(item.published !== undefined && { published: $tw.utils.stringifyDate(new Date(item.published)) }),
  });
}

function identityOf({ feed, item }: Entry): string {
  // Others can read a kept item, and could try passwords against the mark.
  const address = Object.assign(new URL(feed.subscription.url), { username: "", password: "" });
  return `${markOf(address.href)}-${item.mark}`;
}

/**
 * The start is the user's, so the feed picks no bag and no special title. The end is random, so the title
 * also misses tiddlers that this page cannot see: hidden ones, and those that others have only just saved.
 */
function newTitle(headline: string): string {
  const prefix =
    $tw.wiki.getTiddlerText(PREFIX_SETTING, "").replace(/[\r\n]/g, "") || `${say("KeptPrefix")} `;
  let title: string;
  do title = `${prefix}${headline} (${randomKey(3)})`;
  while ($tw.wiki.getTiddler(title));
  return title;
}

/** Templates wikify fields and paste them into filters, so a field gets no character that means something there. */
function defuse(text: string): string {
  return asLine(text, MAX_TITLE_LENGTH)
    .replace(/[[\]{}<>|/\\"'`]/g, (character) => LOOKALIKES[character] ?? "")
    .replace(/([@_^~,!#$-])\1+/g, "$1")
    .replace(/\$(?=\()/g, "$ ")
    .replace(/^[\s*#;:!]+/, "");
}

function defuseAddress(address: string): string {
  const escapeCode = (character: string) => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  // The brackets of an IPv6 host have to stay.
  const [, start = "", rest = ""] = /^(https?:\/\/\[[\da-f:]+\])?(.*)$/.exec(address) ?? [];
  return start + rest.replace(/[[\]{}<>|\\^"'`]|\$(?=\()/g, escapeCode);
}
