import { tryDecode } from "hono/utils/url";
import { isSystemTitle, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { inMegabytes } from "../../http/body.ts";
import { Problem } from "../../http/problem.ts";
import type { Connection } from "../connection.ts";
import { diagnose } from "../diagnose.ts";
import { encrypted, type FileCopy, scriptAddresses } from "../file/copy.ts";
import { readStores } from "../file/stores.ts";
import { hasSameFields, withoutText } from "../revision.ts";
import type { Contents, RelayRequest, Stored, Upstream, WholeFile } from "../upstream.ts";
import { IS_FOLDER } from "./share.ts";

/** Any other reply, such as the redirect to a folder's listing, would tell of more than the file asked for. */
const FILE_STATUSES = [200, 206, 304, 412, 416];

/** A list is followed by a read of each changed title, and those need not ask the share again. */
const RECENT_MS = 1000;

interface Unpacked {
  readonly tag: string;
  readonly tiddlers: ReadonlyMap<string, Tiddler>;
  readonly list: Stored[];
}

/** A wiki that is one HTML file on a WebDAV share. Its tiddlers can be read, but it is saved only as a whole. */
export class WebDavWiki implements Upstream {
  readonly file: WholeFile;
  readonly listsSystemTiddlers = true;
  readonly #connection: Connection;
  readonly #isOneBag: boolean;
  readonly #now: () => number;
  #unpacked: Unpacked | undefined;
  #checkedAt = Number.NEGATIVE_INFINITY;

  constructor(connection: Connection, file: WholeFile, isOneBag: boolean, now: () => number) {
    this.#connection = connection;
    this.file = file;
    this.#isOneBag = isOneBag;
    this.#now = now;
  }

  async readAll(): Promise<Contents> {
    const { tag, tiddlers } = await this.#unpack();
    return { tiddlers: [...tiddlers.values()].map((tiddler) => ({ tiddler, stamp: tag })), lazy: new Set() };
  }

  /** It names the system tiddlers too, since that costs nothing here. */
  async list(): Promise<Stored[]> {
    return (await this.#unpack()).list;
  }

  async read(title: string): Promise<Stored | undefined> {
    const isRecent = this.#now() - this.#checkedAt < RECENT_MS;
    const { tag, tiddlers } = (isRecent && this.#unpacked) || (await this.#unpack());
    const tiddler = tiddlers.get(title);
    return tiddler && { tiddler, stamp: tag };
  }

  asStored = refuseTiddler;
  write = refuseTiddler;
  remove = refuseTiddler;

  async render(): Promise<undefined> {
    return undefined;
  }

  /** The share may hold other wikis and backups of this one, so only `files/` and the wiki's scripts are reached. */
  async relay({ segments, method, headers, actor }: RelayRequest): Promise<Response> {
    const path = new URL(segments.map(encodeURIComponent).join("/"), this.#connection.url);
    const isFile = segments[0] === "files" && segments.length > 1;
    if (method === "GET" && (isFile || (await this.#namesScript(path)))) {
      const reply = await this.#connection.open({ path, headers, actor });
      if (FILE_STATUSES.includes(reply.status)) return reply;
      await reply.body?.cancel();
      if (reply.status >= 500) throw this.#connection.unexpected(reply.status);
    }
    return new Response(null, { status: 404 });
  }

  check(): Promise<string> {
    return this.#describe().catch(async (problem) => {
      throw await diagnose(this.#connection, problem);
    });
  }

  async #describe(): Promise<string> {
    const { headers } = await this.#connection.ask({ path: "", method: "OPTIONS" }, [200, 204, 404]);
    if (!headers.has("DAV")) throw this.#connection.badReply("does not speak WebDAV at that address");
    if (this.#connection.url.endsWith("/")) throw this.#connection.badReply(IS_FOLDER);
    const { bytes, layout, titles } = await this.file.current();
    if (layout.isEncrypted && !this.#isOneBag) throw encrypted();
    const count = [...titles].filter((title) => !isSystemTitle(title)).length;
    const name = ["TiddlyWiki", layout.meta.get("tiddlywiki-version")].join(" ").trim();
    const contents = layout.isEncrypted ? "encrypted" : `with ${count} tiddlers`;
    return `${name} ${contents}, in a file of ${inMegabytes(bytes.length)} on WebDAV`;
  }

  async #namesScript(path: URL): Promise<boolean> {
    const { url } = this.#connection;
    if (path.href === url) return false;
    return scriptAddresses((await this.file.current()).layout).some((address) => {
      const script = URL.canParse(address, url) ? new URL(address, url) : undefined;
      return script?.origin === path.origin && decoded(script) === decoded(path);
    });
  }

  async #unpack(): Promise<Unpacked> {
    const copy = await this.file.current();
    if (copy.layout.isEncrypted) throw encrypted();
    if (this.#unpacked?.tag !== copy.tag) this.#unpacked = await unpack(copy, this.#unpacked);
    this.#checkedAt = this.#now();
    return this.#unpacked;
  }
}

/** A tiddler that has not changed stays the same object, which the mirror holds too. */
async function unpack({ bytes, layout, tag }: FileCopy, before: Unpacked | undefined): Promise<Unpacked> {
  const tiddlers = new Map<string, Tiddler>();
  await readStores(bytes, layout, (tiddler) => {
    const known = before?.tiddlers.get(tiddler.title);
    tiddlers.set(tiddler.title, known && hasSameFields(known, tiddler) ? known : tiddler);
  });
  const list = [...tiddlers.values()].map((tiddler) => ({ tiddler: withoutText(tiddler), stamp: tag }));
  return { tag, tiddlers, list };
}

function refuseTiddler(): Promise<never> {
  return Promise.reject(
    new Problem(403, "write_denied", "This wiki is one file, which is saved as a whole."),
  );
}

function decoded({ pathname }: URL): string {
  return tryDecode(pathname, decodeURIComponent);
}
