import { tokenise } from "../../feeds/parse/tokens.ts";
import { parseJson } from "../../http/json.ts";
import type { Stored } from "../upstream.ts";
import { readTiddlers } from "./read-tiddlers.ts";

export interface Page {
  readonly complete: readonly Stored[];
  /** Titles that the page names, but that must be read from the server one by one or as a list. */
  readonly missing: ReadonlySet<string>;
  readonly lazy: ReadonlySet<string>;
}

/** What an external-core page leaves to a script of its own. */
const KERNEL = [
  "$:/core",
  "$:/boot/boot.css",
  "$:/boot/bootprefix.js",
  "$:/boot/boot.js",
  "$:/library/sjcl.js",
];

const STORE_START = /<script [^<>]*class="tiddlywiki-tiddler-store"[^<>]*>/g;

/** Takes the tiddlers out of a server's page, in any of its forms. A string says why that cannot be done. */
export function readPage(html: string): Page | string {
  const { stores, rest } = cutOutStores(html);
  const markup = readMarkup(rest);
  if (markup.isEncrypted) return "sent an encrypted page, in which the gateway cannot tell bags apart";
  if (stores.length === 0 && !markup.hasDivStore) return "sent a page that is no TiddlyWiki";

  const complete: Stored[] = [];
  const missing = new Set([...KERNEL, ...markup.titles]);
  const lazy = new Set(markup.lazy);
  // The server wikifies parts of its page unescaped, so a second store could be any author's forgery.
  const isGenuine = stores.length === 1 && markup.divCount === 0;
  for (const store of stores) {
    const entries = parseJson(store);
    const tiddlers = readTiddlers(entries);
    if (!tiddlers) return "sent a page whose tiddler store cannot be read";
    for (const [index, stored] of tiddlers.entries()) {
      const { title } = stored.tiddler;
      if ("_is_skinny" in ((entries as object[])[index] ?? {})) lazy.add(title);
      if (isGenuine && !lazy.has(title)) complete.push(stored);
      else missing.add(title);
    }
  }
  for (const { tiddler } of complete) missing.delete(tiddler.title);
  return { complete, missing, lazy };
}

/** By plain search, which is quick and which no unclosed element earlier in the page can mislead. */
function cutOutStores(html: string): { stores: string[]; rest: string } {
  const stores: string[] = [];
  let rest = "";
  let position = 0;
  for (const start of html.matchAll(STORE_START)) {
    // The store that holds this start is no JSON, so the page is refused anyway.
    if (start.index < position) continue;
    const end = html.indexOf("</script>", start.index);
    stores.push(html.slice(start.index + start[0].length, end === -1 ? undefined : end));
    rest += html.slice(position, start.index);
    position = end === -1 ? html.length : end;
  }
  return { stores, rest: rest + html.slice(position) };
}

interface Markup {
  titles: string[];
  lazy: string[];
  divCount: number;
  hasDivStore: boolean;
  isEncrypted: boolean;
}

/** The old `<div>` store and the library scripts. Only titles are taken: attributes mangle field names. */
function readMarkup(html: string): Markup {
  const markup: Markup = { titles: [], lazy: [], divCount: 0, hasDivStore: false, isEncrypted: false };
  tokenise(html, "html", {
    open(name, attributes) {
      if (attributes.get("id") === "encryptedStoreArea") markup.isEncrypted = true;
      if (attributes.get("id") === "storeArea") markup.hasDivStore = true;
      const library = attributes.get("data-tiddler-title");
      if (library) markup.titles.push(library);
      const title = attributes.get("title");
      if (markup.hasDivStore && name === "div" && title) {
        markup.divCount += 1;
        markup.titles.push(title);
        if (attributes.has("_is_skinny")) markup.lazy.push(title);
      }
    },
  });
  return markup;
}
