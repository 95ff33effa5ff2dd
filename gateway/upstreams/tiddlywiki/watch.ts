// A stock server answers nobody while it renders its page. These are cheaper ways to learn what has changed.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { digestOf } from "../../http/digest.ts";
import { parseJson } from "../../http/json.ts";
import type { Connection } from "../connection.ts";
import type { Listing, Stored, Watch } from "../upstream.ts";
import { pathOf } from "./paths.ts";
import { readTiddler } from "./read-tiddlers.ts";
import { StampList } from "./stamp-list.ts";

/** While this stays the same, so does the meaning of the server's counters, which it starts again at 0. */
const STARTED = "$:/info/startup-timestamp";

/** The core's page for an empty wiki holds the system tiddlers but for a few, and no other. */
const EMPTY_PAGE = "$:/core/save/empty";

/** Writing out these fields takes the server half of the time of a list. */
const BRIEF_LIST = "recipes/default/tiddlers.json?exclude=text,tags,created,modified,creator,modifier";

/** In the store, or on a script or style element. Within a tiddler's text the quotes would be escaped. */
const SYSTEM_TITLE = /(?:"title":|data-tiddler-title=)("\$:\/(?:[^"\\]|\\.)*")/g;

/** Chunks differ from one reply to the next, so the page is read in slices. They overlap, to cut no title in two. */
const SLICE_LENGTH = 32 * 1024;
const OVERLAP = 2048;

/** Few enough for a Worker, which may make 50 requests for one of its own. */
const MOST_SINGLE_READS = 20;

interface EmptyPage {
  readonly digest: string;
  readonly titles: ReadonlySet<unknown>;
}

export class ServerWatch implements Watch {
  readonly #connection: Connection;
  readonly #started: string;
  readonly #template: string;
  readonly #page: EmptyPage;
  readonly #stamps = new StampList();
  #outsidePage: readonly Stored[] = [];

  /** Gives nothing if this server, or a proxy before it, does not answer as a stock one does. */
  static async begin(connection: Connection): Promise<ServerWatch | undefined> {
    const started = (await readOne(connection, STARTED))?.tiddler.text;
    const template = started && (await readOne(connection, EMPTY_PAGE))?.tiddler.text;
    if (!started || !template) return undefined;
    const page = await readEmptyPage(connection);
    // A saved copy of the start time covers the real one.
    if (!page || page.titles.has(STARTED)) return undefined;
    return new ServerWatch(connection, started, template, page);
  }

  private constructor(connection: Connection, started: string, template: string, page: EmptyPage) {
    this.#connection = connection;
    this.#started = started;
    this.#template = template;
    this.#page = page;
  }

  /** Takes the tiddlers that were read since it began. Gives nothing if it could miss a change to them. */
  over(tiddlers: readonly Stored[]): Watch | undefined {
    const core = tiddlers.find(({ tiddler }) => tiddler.title === "$:/core")?.tiddler;
    // A wiki's own template for an empty page may leave out any system tiddler.
    if (!core?.text?.includes(JSON.stringify(this.#template))) return undefined;
    this.#outsidePage = tiddlers.filter(({ tiddler }) => isOutsideEmptyPage(tiddler));
    return this;
  }

  async list(): Promise<Listing | undefined> {
    const { text } = await this.#connection.ask({ path: BRIEF_LIST }, [200]);
    // Asked afterwards, so that the list cannot be from a later start.
    if ((await readOne(this.#connection, STARTED))?.tiddler.text !== this.#started) return undefined;
    const listing = this.#stamps.read(text);
    if (!listing) throw this.#connection.badReply("sent something other than a list of tiddlers");
    return listing;
  }

  async hasSameSystemTiddlers(heldTitles: readonly string[]): Promise<boolean> {
    const outside = new Map(this.#outsidePage.map(({ tiddler, stamp }) => [tiddler.title, stamp]));
    // One that has come and gone since would leave no trace in the page.
    if (!heldTitles.every((title) => this.#page.titles.has(title) || outside.has(title))) return false;
    if (outside.size > MOST_SINGLE_READS) return false;
    for (const [title, stamp] of outside) {
      if ((await readOne(this.#connection, title))?.stamp !== stamp) return false;
    }
    return (await readEmptyPage(this.#connection))?.digest === this.#page.digest;
  }
}

/** The core's full page lacks these too, but a wiki's own filter may let them in. */
function isOutsideEmptyPage(tiddler: Tiddler): boolean {
  const isServerPlugin = Boolean(tiddler["plugin-type"]) && tiddler.platform === "server";
  return isServerPlugin || tiddler.title.startsWith("$:/state/popup/");
}

function readOne(connection: Connection, title: string): Promise<Stored | undefined> {
  return connection.readIfThere({ path: pathOf("recipes", title) }, async (chunks) => {
    let json = "";
    for await (const chunk of chunks) json += chunk;
    return readTiddler(parseJson(json));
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
