import type { Actor } from "../../../proxy-rules/principals.ts";
import { isSystemTitle, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { parseJson } from "../../http/json.ts";
import { sleep } from "../../sleep.ts";
import type { Call, Connection, Reply } from "../connection.ts";
import { diagnose } from "../diagnose.ts";
import { readEach } from "../read-each.ts";
import type { Contents, Known, RelayRequest, Stored, Upstream, Watch } from "../upstream.ts";
import { asStored, notStorable } from "./as-stored.ts";
import { hasMetaBesideJson } from "./file-form.ts";
import { fitsInFileName } from "./file-name.ts";
import { asSent, refuseGarbled, setsDates } from "./old-releases.ts";
import { pathOf } from "./paths.ts";
import { readPage } from "./read-page.ts";
import { readTiddler, readTiddlers } from "./read-tiddlers.ts";
import { isStrayFile, StrayFiles } from "./stray-files.ts";
import { ServerWatch } from "./watch.ts";

// The gateway has made the check that this header stands for, on the browser's own request.
const WRITE_HEADERS = { "X-Requested-With": "TiddlyWiki", "Content-Type": "application/json" };

/** The server writes one title at most once a second, and looks for work four times a second. */
const WRITTEN_AFTER_MS = 1500;

/** An unmodified `tiddlywiki --listen`. */
export class TiddlyWikiServer implements Upstream {
  protected readonly connection: Connection;
  readonly #strays = new StrayFiles();
  /** The release of TiddlyWiki, once that is known. */
  #version: string | undefined;
  #lastList: { text: string; tiddlers: Stored[] } | undefined;
  #isWatched = false;

  constructor(connection: Connection) {
    this.connection = connection;
  }

  /** The page is the only place where a stock server names its system tiddlers. */
  async readAll(known?: Known): Promise<Contents> {
    const watch = await ServerWatch.begin(this.connection);
    const page = await this.connection.readAsItComes({ path: "" }, (chunks) => readPage(chunks, known));
    if (typeof page === "string") throw this.connection.badReply(page);

    const systemTitles = [...page.missing].filter(isSystemTitle);
    const system = await readEach(this, systemTitles);
    // A wiki's own filter may leave a known tiddler out of the page, and no stamp tells of an edit on disk.
    const inPage = new Set(page.complete.map(({ tiddler }) => tiddler.title));
    const isLeftOut = (title: string) => !isSystemTitle(title) && !inPage.has(title);
    const needsList = [...page.missing, ...(known?.keys() ?? [])].some(isLeftOut);
    // Excluding any field but `text` makes the list carry the text.
    const ordinary = needsList ? this.#readList(await this.#askForList("?exclude=bag")) : [];
    const found = [...page.complete, ...ordinary, ...system.filter((stored) => stored !== undefined)];
    const tiddlers = this.#strays.removeFrom(found);
    this.#version = tiddlers.find(({ tiddler }) => tiddler.title === "$:/core")?.tiddler.version ?? "";
    const trusted = watch?.over(tiddlers);
    this.#isWatched = trusted !== undefined;
    this.#lastList = undefined;
    return { tiddlers, lazy: page.lazy, watch: trusted && this.#withoutStrays(trusted) };
  }

  async list(): Promise<Stored[]> {
    const text = await this.#askForList("");
    const tiddlers =
      text === this.#lastList?.text ? this.#lastList.tiddlers : this.#strays.removeFrom(this.#readList(text));
    // A watch has a list of its own, so this one would only take up memory.
    this.#lastList = this.#isWatched ? undefined : { text, tiddlers };
    return tiddlers;
  }

  async read(title: string): Promise<Stored | undefined> {
    const { status, text } = await this.connection.ask({ path: pathOf("recipes", title) }, [200, 404]);
    if (status === 404) return undefined;
    const stored = readTiddler(parseJson(text));
    if (!stored) throw this.connection.badReply("sent something other than a tiddler");
    return isStrayFile(stored.tiddler) ? undefined : stored;
  }

  async asStored(tiddler: Tiddler, current: Tiddler | undefined): Promise<Tiddler> {
    // Worse than lost: the server would retry that file for ever, and write no other meanwhile.
    if (!fitsInFileName(tiddler) && !(current && (await this.#keepsItsFile(tiddler.title)))) {
      throw notStorable(
        "title",
        "That title is too long for the name of a file on the wiki server. Shorten it.",
      );
    }
    const stored = asStored(tiddler, current);
    refuseGarbled(stored, current, await this.#release());
    return stored;
  }

  async write(tiddler: Tiddler, current: Tiddler | undefined, actor: Actor): Promise<Stored> {
    const call = { path: pathOf("recipes", tiddler.title), method: "PUT", headers: WRITE_HEADERS, actor };
    const version = await this.#release();
    const { headers } = await this.change(
      { ...call, body: JSON.stringify(asSent(tiddler, version)) },
      current,
    );
    if (!hasMetaBesideJson(tiddler)) await awaitEndOfMetaFile(current);
    // A proxy on the way may weaken the ETag or drop it. An empty stamp only costs one more read.
    const stamp = /\/(\d+):[^/]*$/.exec(headers.get("ETag") ?? "")?.[1] ?? "";
    const dated = setsDates(version) ? await this.read(tiddler.title) : undefined;
    return dated?.stamp === stamp ? dated : { tiddler, stamp };
  }

  async remove(current: Tiddler, actor: Actor): Promise<void> {
    const call = { path: pathOf("bags", current.title), method: "DELETE", headers: WRITE_HEADERS, actor };
    await this.change(call, current);
    await awaitEndOfMetaFile(current);
  }

  async render(title: string): Promise<string | undefined> {
    // Any other tiddler would come back as a whole HTML page.
    if (!isSystemTitle(title)) return undefined;
    const { status, text } = await this.connection.ask({ path: encodeURIComponent(title) }, [200, 404]);
    return status === 200 ? text : undefined;
  }

  relay({ segments, query = "", ...call }: RelayRequest): Promise<Response> {
    return this.connection.open({ ...call, path: segments.map(encodeURIComponent).join("/") + query });
  }

  check(): Promise<string> {
    return this.#describe().catch(async (problem) => {
      throw await diagnose(this.connection, problem);
    });
  }

  /** Sends a write that replaces `_current`. A stock server takes no condition on it. */
  protected change(call: Call, _current: Tiddler | undefined): Promise<Reply> {
    return this.connection.ask(call, [204]);
  }

  async #release(): Promise<string> {
    this.#version ??= (await this.read("$:/core"))?.tiddler.version ?? "";
    return this.#version;
  }

  #withoutStrays(watch: Watch): Watch {
    return {
      list: async () => {
        const listing = await watch.list();
        return listing && this.#strays.removeKnownFrom(listing);
      },
      hasSameSystemTiddlers: (titles) => watch.hasSameSystemTiddlers(titles),
    };
  }

  async #describe(): Promise<string> {
    const { text } = await this.connection.ask({ path: "status" }, [200]);
    const status = parseJson(text) as { tiddlywiki_version?: unknown; read_only?: unknown } | undefined;
    if (typeof status?.tiddlywiki_version !== "string") {
      throw this.connection.badReply("does not answer /status as TiddlyWiki does");
    }
    const titles = new Set((await this.readAll()).tiddlers.map(({ tiddler }) => tiddler.title));
    const count = [...titles].filter((title) => !isSystemTitle(title)).length;
    const warning = status.read_only ? ", which the gateway may only read" : "";
    const { paths } = this.#strays;
    const strays =
      paths.length > 0 ? `. These files name no title, and are not served: ${paths.join(", ")}` : "";
    return `TiddlyWiki ${status.tiddlywiki_version} with ${count} tiddlers${warning}${strays}`;
  }

  /** With `retain-original-tiddler-path`, a tiddler is written to the file that it was read from. */
  async #keepsItsFile(title: string): Promise<boolean> {
    const paths = await this.read("$:/config/OriginalTiddlerPaths");
    return Object.hasOwn(Object(parseJson(paths?.tiddler.text ?? "")), title);
  }

  async #askForList(query: string): Promise<string> {
    return (await this.connection.ask({ path: `recipes/default/tiddlers.json${query}` }, [200])).text;
  }

  #readList(text: string): Stored[] {
    const tiddlers = readTiddlers(parseJson(text));
    if (!tiddlers) throw this.connection.badReply("sent something other than a list of tiddlers");
    return tiddlers;
  }
}

/** The server writes only the last of several quick changes, which must not be one that leaves this file behind. */
async function awaitEndOfMetaFile(replaced: Tiddler | undefined): Promise<void> {
  if (!replaced || !hasMetaBesideJson(replaced)) return;
  await sleep(WRITTEN_AFTER_MS);
}
