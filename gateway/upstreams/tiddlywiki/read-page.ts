import { tokenise } from "../../feeds/parse/tokens.ts";
import { inMegabytes, MEGABYTE } from "../../http/body.ts";
import { parseJson } from "../../http/json.ts";
import { hasSameFields } from "../revision.ts";
import type { Known, Stored } from "../upstream.ts";
import { cutOutStores } from "./cut-out-stores.ts";
import { readTiddlers } from "./read-tiddlers.ts";

interface Page {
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

const LONGEST_MARKUP = 96 * MEGABYTE;

/** Takes the tiddlers out of a server's page, in any of its forms. A string says why that cannot be done. */
export async function readPage(
  chunks: AsyncIterable<string> | Iterable<string>,
  known?: Known,
): Promise<Page | string> {
  const found: Stored[] = [];
  const skinny: string[] = [];
  let storeCount = 0;
  let rest = "";
  for await (const part of cutOutStores(chunks)) {
    if ("markup" in part) {
      rest += part.markup;
      if (rest.length > LONGEST_MARKUP)
        return `sent a page with more than ${inMegabytes(LONGEST_MARKUP)} beside its tiddler store`;
      continue;
    }
    const entries = parseJson(part.json);
    const tiddlers = readTiddlers(entries);
    if (!tiddlers) return "sent a page whose tiddler store cannot be read";
    for (const [index, stored] of tiddlers.entries()) {
      if ("_is_skinny" in ((entries as object[])[index] ?? {})) skinny.push(stored.tiddler.title);
      else found.push(withoutRepeat(stored, known));
    }
    storeCount = part.store;
  }

  const markup = readMarkup(rest);
  if (markup.isEncrypted) return "sent an encrypted page, in which the gateway cannot tell bags apart";
  if (storeCount === 0 && !markup.hasDivStore) return "sent a page that is no TiddlyWiki";
  const lazy = new Set([...markup.lazy, ...skinny]);
  // The server wikifies parts of its page unescaped, so a second store could be any author's forgery.
  const isGenuine = storeCount === 1 && markup.divCount === 0;
  const complete = isGenuine ? found.filter(({ tiddler }) => !lazy.has(tiddler.title)) : [];
  const missing = new Set([
    ...KERNEL,
    ...markup.titles,
    ...skinny,
    ...found.map(({ tiddler }) => tiddler.title),
  ]);
  for (const { tiddler } of complete) missing.delete(tiddler.title);
  return { complete, missing, lazy };
}

function withoutRepeat(stored: Stored, known: Known | undefined): Stored {
  const earlier = known?.get(stored.tiddler.title);
  const isSame = earlier?.stamp === stored.stamp && hasSameFields(earlier.tiddler, stored.tiddler);
  return isSame ? earlier : stored;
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
