// A stock server makes a tiddler of any file in `tiddlers/`, and gives one with no title its path for a title.
// An editor's copy of a hidden tiddler's file would so fall into whichever bag takes the rest.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Listing, Stored } from "../upstream.ts";

const ABSOLUTE_PATH = /^(\/|[A-Za-z]:\\|\\\\)/;
const TIDDLER_FILE = /[\\/]tiddlers[\\/].|\.(tid|meta)\b/;

/** Whoever saves a tiddler with such a title leaves a date or a name on it. */
export function isStrayFile({ title, modified, modifier }: Tiddler): boolean {
  return ABSOLUTE_PATH.test(title) && TIDDLER_FILE.test(title) && !modified && !modifier;
}

/** Keeps a server's stray files out of what is read from it, and knows them for `check`. */
export class StrayFiles {
  #stamps = new Map<string, string>();
  #last: { listing: Listing; kept: Listing } | undefined;

  get paths(): string[] {
    return [...this.#stamps.keys()];
  }

  /** Takes all of a server's ordinary tiddlers, with their fields. */
  removeFrom(tiddlers: Stored[]): Stored[] {
    const strays = tiddlers.filter(({ tiddler }) => isStrayFile(tiddler));
    this.#stamps = new Map(strays.map(({ tiddler, stamp }) => [tiddler.title, stamp]));
    this.#last = undefined;
    return strays.length === 0 ? tiddlers : tiddlers.filter(({ tiddler }) => !isStrayFile(tiddler));
  }

  /** For a list of titles alone. The same list gives the same array. */
  removeKnownFrom(listing: Listing): Listing {
    if (this.#stamps.size === 0) return listing;
    if (listing !== this.#last?.listing) {
      const kept = listing.filter(({ tiddler, stamp }) => this.#stamps.get(tiddler.title) !== stamp);
      this.#last = { listing, kept };
    }
    return this.#last.kept;
  }
}
