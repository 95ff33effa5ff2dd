// A stock server answers nobody while it renders its page. These are cheaper ways to learn what has changed.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { digestOf } from "../../http/digest.ts";
import { parseJson } from "../../http/json.ts";
import type { Connection } from "../connection.ts";
import type { Listing, Watch } from "../upstream.ts";
import { pathOf } from "./paths.ts";
import { readStamps, readTiddler } from "./read-tiddlers.ts";

/** While this stays the same, so does the meaning of the server's counters, which it starts again at 0. */
const STARTED = "$:/info/startup-timestamp";

/** The core's page for an empty wiki holds every system tiddler, and no other. */
const EMPTY_PAGE = "$:/core/save/empty";

/** Writing out these fields takes the server half of the time of a list. */
const BRIEF_LIST = "recipes/default/tiddlers.json?exclude=text,tags,created,modified,creator,modifier";

/** In the store, or on a script or style element. Within a tiddler's text the quotes would be escaped. */
const SYSTEM_TITLE = /(?:"title":|data-tiddler-title=)("\$:\/(?:[^"\\]|\\.)*")/g;

/** Chunks differ from one reply to the next, so the page is read in slices. They overlap, to cut no title in two. */
const SLICE_LENGTH = 32 * 1024;
const OVERLAP = 2048;

interface EmptyPage {
  readonly digest: string;
  readonly titles: ReadonlySet<unknown>;
}

export class ServerWatch implements Watch {
  readonly #connection: Connection;
  readonly #started: string;
  readonly #template: string;
  readonly #page: EmptyPage;
  #last: { text: string; listing: Listing } | undefined;

  /** Gives nothing if this server, or a proxy before it, does not answer as a stock one does. */
  static async begin(connection: Connection): Promise<ServerWatch | undefined> {
    const started = await textOf(connection, STARTED);
    const template = started && (await textOf(connection, EMPTY_PAGE));
    if (!started || !template) return undefined;
    const page = await readEmptyPage(connection);
    return page && new ServerWatch(connection, started, template, page);
  }

  private constructor(connection: Connection, started: string, template: string, page: EmptyPage) {
    this.#connection = connection;
    this.#started = started;
    this.#template = template;
    this.#page = page;
  }

  /** A wiki's own template for an empty page may leave out any system tiddler. */
  hasTemplateOf(core: Tiddler | undefined): boolean {
    return core?.text?.includes(JSON.stringify(this.#template)) ?? false;
  }

  async list(): Promise<Listing | undefined> {
    const { text } = await this.#connection.ask({ path: BRIEF_LIST }, [200]);
    // Asked afterwards, so that the list cannot be from a later start.
    if ((await textOf(this.#connection, STARTED)) !== this.#started) return undefined;
    if (text === this.#last?.text) return this.#last.listing;
    const listing = readStamps(parseJson(text));
    if (!listing) throw this.#connection.badReply("sent something other than a list of tiddlers");
    this.#last = { text, listing };
    return listing;
  }

  async hasSameSystemTiddlers(heldTitles: readonly string[]): Promise<boolean> {
    // One that has come and gone since would leave no trace in the page.
    if (!heldTitles.every((title) => this.#page.titles.has(title))) return false;
    return (await readEmptyPage(this.#connection))?.digest === this.#page.digest;
  }
}

function textOf(connection: Connection, title: string): Promise<string | undefined> {
  return connection.readIfThere({ path: pathOf("recipes", title) }, async (chunks) => {
    let json = "";
    for await (const chunk of chunks) json += chunk;
    return readTiddler(parseJson(json))?.tiddler.text;
  });
}

function readEmptyPage(connection: Connection): Promise<EmptyPage | undefined> {
  return connection.readIfThere({ path: encodeURIComponent(EMPTY_PAGE) }, async (chunks) => {
    const titles = new Set<unknown>();
    let digest = "";
    for await (const slice of inSlices(chunks)) {
      for (const [, quoted = ""] of slice.matchAll(SYSTEM_TITLE)) titles.add(parseJson(quoted));
      digest = await digestOf(digest + slice);
    }
    return { digest, titles };
  });
}

async function* inSlices(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of chunks) {
    rest += chunk;
    while (rest.length >= SLICE_LENGTH + OVERLAP) {
      yield rest.slice(0, SLICE_LENGTH + OVERLAP);
      rest = rest.slice(SLICE_LENGTH);
    }
  }
  yield rest;
}
