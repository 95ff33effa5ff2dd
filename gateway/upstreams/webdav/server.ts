import { tryDecode } from "hono/utils/url";
import type { Actor } from "../../../proxy-rules/principals.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Gate } from "../../context.ts";
import { inMegabytes, joinChunks, readBody } from "../../http/body.ts";
import { thinFileVersions } from "../../storage/thin-file-versions.ts";
import type { Connection } from "../connection.ts";
import { diagnose } from "../diagnose.ts";
import { encrypted, examine, type FileCopy, scriptAddresses } from "../file/copy.ts";
import { stamped, WikiDocument } from "../file/document.ts";
import type { Layout } from "../file/layout.ts";
import { assertFits, describeFile } from "../file/messages.ts";
import { editsBetween, type FileEdit, isSameTiddler } from "../file/rebase.ts";
import { MAX_CORE_BYTES, readCoreScript } from "../file/stores.ts";
import { Overtaken } from "../overtaken.ts";
import type { Contents, RelayRequest, Stored, Upstream, WholeFile } from "../upstream.ts";
import { keepFound, writeOrUndo } from "./replace.ts";
import { IS_FOLDER } from "./share.ts";

/** Any other reply, such as the redirect to a folder's listing, would tell of more than the file asked for. */
const FILE_STATUSES = [200, 206, 304, 412, 416];

/** A list is followed by a read of each changed title, and those need not ask the share again. */
const RECENT_MS = 1000;

interface Unpacked {
  readonly tag: string;
  readonly document: WikiDocument;
  readonly at: number;
  /** The titles that this version has changed, and that have not been read since. */
  readonly unread: Set<string>;
}

/** A wiki that is one HTML file on a WebDAV share. A tiddler is saved by writing all of the file again. */
export class WebDavWiki implements Upstream {
  readonly file: WholeFile;
  readonly listsSystemTiddlers = true;
  readonly #connection: Connection;
  readonly #isOneBag: boolean;
  readonly #gate: Gate;
  #unpacked: Unpacked | undefined;
  /** The last write, if it failed and so may have left the file cut off. */
  #failed: { readonly previous: FileCopy; readonly author: Actor } | undefined;
  #core: { readonly addresses: string; readonly tiddlers: Tiddler[] } | undefined;

  constructor(connection: Connection, file: WholeFile, isOneBag: boolean, gate: Gate) {
    this.#connection = connection;
    this.file = file;
    this.#isOneBag = isOneBag;
    this.#gate = gate;
  }

  async readAll(): Promise<Contents> {
    return { tiddlers: [...(await this.#current()).tiddlers.values()], lazy: new Set() };
  }

  async list(): Promise<Stored[]> {
    return (await this.#current()).list();
  }

  async read(title: string): Promise<Stored | undefined> {
    const last = this.#unpacked;
    const isJustListed = last?.unread.delete(title) && this.#gate.platform.now() - last.at < RECENT_MS;
    return (last && isJustListed ? last.document : await this.#current()).tiddlers.get(title);
  }

  async asStored(tiddler: Tiddler): Promise<Tiddler> {
    return (this.#unpacked?.document ?? (await this.#current())).asStored(tiddler);
  }

  async write(tiddler: Tiddler, current: Tiddler | undefined, author: Actor): Promise<Stored> {
    const document = await this.#save({ title: tiddler.title, before: current, after: tiddler }, author);
    return document.tiddlers.get(tiddler.title) as Stored;
  }

  async remove(current: Tiddler, author: Actor): Promise<void> {
    await this.#save({ title: current.title, before: current }, author);
  }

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
    const release = layout.meta.get("tiddlywiki-version");
    const summary = { release, titles: layout.isEncrypted ? undefined : titles, size: bytes.length };
    return `${describeFile(summary)} on WebDAV`;
  }

  async #namesScript(path: URL): Promise<boolean> {
    if (path.href === this.#connection.url) return false;
    const { layout } = await this.file.current();
    return this.#scriptsOnShare(layout).some((script) => decoded(script) === decoded(path));
  }

  #save({ title, before, after }: FileEdit, author: Actor): Promise<WikiDocument> {
    return this.file.exclusively(async (lock) => {
      const current = await this.file.download();
      // The next reading says what is wrong with it, if it stays so.
      if (!current || current.fault) throw new Overtaken();
      const document = await this.#unpack(current);
      document.assertChangeable(title);
      if (!isSameTiddler(document.tiddlers.get(title)?.tiddler, before)) throw new Overtaken();
      const changes = new Map([[title, after && stamped(after)]]);
      assertFits(document, changes, this.file.limitBytes);
      const edited = document.with(changes);
      const next = await examine(joinChunks(edited.chunks(), edited.size));
      await keepFound(this.file, current, this.#gate.platform.now());
      if (!(await lock.isHeld())) throw new Overtaken();
      this.#failed = undefined;
      await writeOrUndo(this.file, author, next, current).catch((error) => {
        this.#failed = { previous: current, author };
        throw error;
      });
      await this.#keepSaved(next);
      const saved = await this.#unpack(next);
      // The mirror is told of this change, so the title's next reader may be another save.
      this.#unpacked?.unread.clear();
      return saved;
    });
  }

  /** The share has it now, so a failure here is only for the log. */
  async #keepSaved(copy: FileCopy): Promise<void> {
    const { config, platform } = this.#gate;
    try {
      await this.file.versions.add(copy, { state: "saved", by: null, at: platform.now() });
      platform.background(
        thinFileVersions(platform.database, platform.now(), config.limits.fileHistoryBytes),
      );
    } catch (error) {
      platform.log("warn", "A version of a wiki's file could not be kept.", { cause: String(error) });
    }
  }

  async #current(): Promise<WikiDocument> {
    if (this.#failed) await this.file.exclusively(() => this.#mend());
    return this.#unpack(await this.file.current());
  }

  /** Those who save tiddlers have no whole file, with which a later save could mend it. */
  async #mend(): Promise<void> {
    if (!this.#failed) return;
    const { previous, author } = this.#failed;
    const left = await this.file.download();
    if (left?.fault) {
      await keepFound(this.file, left, this.#gate.platform.now());
      await this.file.upload(previous, author);
    }
    this.#failed = undefined;
  }

  async #unpack({ bytes, layout, tag }: FileCopy): Promise<WikiDocument> {
    if (layout.isEncrypted) throw encrypted();
    if (this.#unpacked?.tag === tag) return this.#unpacked.document;
    const before = this.#unpacked?.document;
    const document = await WikiDocument.read(bytes, layout, { core: await this.#coreOf(layout), before });
    if (!document) throw this.#connection.badReply("has a file that has a damaged tiddler store");
    const changed = before ? editsBetween(before.tiddlers, document.tiddlers) : [];
    this.#unpacked = {
      tag,
      document,
      at: this.#gate.platform.now(),
      unread: new Set(changed.map(({ title }) => title)),
    };
    return document;
  }

  /** An external core is read if it lies on the share. Another site is never asked. */
  async #coreOf(layout: Layout): Promise<Tiddler[]> {
    const scripts = this.#scriptsOnShare(layout);
    const addresses = scripts.join(" ");
    if (this.#core?.addresses === addresses) return this.#core.tiddlers;
    const tooLarge = () => this.#connection.badReply(`has a script of over ${inMegabytes(MAX_CORE_BYTES)}`);
    const tiddlers: Tiddler[] = [];
    for (const path of scripts) {
      const script = await this.#connection.exchange({ path }, async (reply) => {
        if (reply.ok) return readBody(reply, MAX_CORE_BYTES, tooLarge);
        await reply.body?.cancel();
        if (reply.status >= 500) throw this.#connection.unexpected(reply.status);
        return undefined;
      });
      if (script) tiddlers.push(...readCoreScript(script));
    }
    this.#core = { addresses, tiddlers };
    return tiddlers;
  }

  #scriptsOnShare(layout: Layout): URL[] {
    const { url } = this.#connection;
    return scriptAddresses(layout)
      .flatMap((address) => (URL.canParse(address, url) ? new URL(address, url) : []))
      .filter(({ origin }) => origin === new URL(url).origin);
  }
}

function decoded({ pathname }: URL): string {
  return tryDecode(pathname, decodeURIComponent);
}
