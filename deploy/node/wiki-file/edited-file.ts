import { setTimeout as sleep } from "node:timers/promises";
import { DAY_MS } from "../../../gateway/config/span.ts";
import type { FileUpstream } from "../../../gateway/config/types.ts";
import type { Gate } from "../../../gateway/context.ts";
import type { Problem } from "../../../gateway/http/problem.ts";
import { FileJournal } from "../../../gateway/storage/file-edits.ts";
import { History } from "../../../gateway/storage/history.ts";
import { stamped, type WikiDocument } from "../../../gateway/upstreams/file/document.ts";
import { assertFits } from "../../../gateway/upstreams/file/messages.ts";
import { type FileEdit, isSameTiddler } from "../../../gateway/upstreams/file/rebase.ts";
import { Overtaken } from "../../../gateway/upstreams/overtaken.ts";
import type { Stored } from "../../../gateway/upstreams/upstream.ts";
import { lockFile } from "../folders/lock.ts";
import { DiskFile } from "./disk.ts";
import { recallEdits, takeIn } from "./outside-change.ts";

/** Saves that come this close together are written at once. */
const WRITE_AFTER_MS = 250;
const RETRY_WRITE_MS = 2000;
/** Many programs empty a file and then fill it, so a damaged one is given time to become whole. */
const REREADS = 8;
const REREAD_AFTER_MS = 250;
/** How many written saves are remembered, for a save from disk that lacks them. */
const REMEMBERED = { count: 10_000, bytes: 50_000_000 };
/** After a start, those of this long before come from the history. */
const RECALLED_MS = 7 * DAY_MS;

/**
 * A wiki's file with the saves that are not in it yet. A save is acknowledged once the database has it, since
 * writing a large file takes too long. The file follows a moment later, or after a crash at the next start.
 */
export class EditedFile {
  readonly disk: DiskFile;
  readonly #config: FileUpstream;
  readonly #gate: Gate;
  readonly #journal: FileJournal;

  #onDisk: { readonly document: WikiDocument; readonly signature: string } | undefined;
  #unreadable: { readonly problem: Problem; readonly signature: string } | undefined;
  #unwritable: Problem | undefined;
  #written: FileEdit[] = [];
  #pending: FileEdit[] = [];
  /** The outcome of the pending edits. */
  #changes = new Map<string, Stored | undefined>();
  #edited: WikiDocument | undefined;
  #journaled = { last: 0, cleared: 0 };

  #unlock: (() => void) | undefined;
  #isClosed = false;
  #turn: Promise<unknown> = Promise.resolve();
  #timer: NodeJS.Timeout | undefined;
  #writing: Promise<void> | undefined;

  constructor(config: FileUpstream, gate: Gate) {
    this.disk = new DiskFile(config.file, gate.config.limits.wikiFileBytes);
    this.#config = config;
    this.#gate = gate;
    this.#journal = new FileJournal(gate.platform.database, config.file);
  }

  /** The wiki with every acknowledged save. The same object for as long as nothing changes. */
  current(): Promise<WikiDocument> {
    return this.#inTurn(async () => {
      const document = await this.#refresh();
      this.#edited ??= this.#changes.size === 0 ? document : document.with(this.#changes);
      return this.#edited;
    });
  }

  /** One tiddler of that, and the file as it is on disk, at a cost that does not grow with the wiki. */
  find(title: string): Promise<{ document: WikiDocument; stored: Stored | undefined }> {
    return this.#inTurn(async () => {
      const document = await this.#refresh();
      return { document, stored: this.#storedIn(document, title) };
    });
  }

  /** Makes this the one process that writes the file. Until then it only reads, as a command does. */
  claim(): Promise<void> {
    return this.#inTurn(async () => {
      if (this.#unlock) return;
      await this.#refresh();
      const unlock = await lockFile(this.disk.path);
      try {
        // Whoever had the file until now may have changed it, or left more saves in the journal.
        const document = await this.#refresh();
        await this.#takeIn(document, this.#onDisk?.signature ?? "");
        this.#written = await this.#recall(document);
      } catch (error) {
        unlock();
        throw error;
      }
      this.#unlock = unlock;
      this.#writeSoon(0);
    });
  }

  async save(edit: FileEdit): Promise<Stored | undefined> {
    await this.claim();
    return this.#inTurn(async () => {
      const document = await this.#refresh();
      if (this.#unwritable) throw this.#unwritable;
      await this.disk.assertWritable();
      document.assertChangeable(edit.title);
      if (!isSameTiddler(this.#storedIn(document, edit.title)?.tiddler, edit.before)) throw new Overtaken();
      const stored = edit.after && stamped(edit.after);
      assertFits(document, new Map(this.#changes).set(edit.title, stored), this.disk.limitBytes);

      this.#journaled.last = await this.#journal.append(edit);
      this.#pending.push(edit);
      this.#changes.set(edit.title, stored);
      this.#edited = undefined;
      this.#writeSoon(WRITE_AFTER_MS);
      return stored;
    });
  }

  async close(): Promise<void> {
    if (!this.#unlock || this.#isClosed) return;
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#writing;
    // A second try is for a file that another program changed during the first.
    await this.#write();
    if (this.#isBehind() && !this.#unwritable) await this.#write();
    this.#unlock();
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  #storedIn(document: WikiDocument, title: string): Stored | undefined {
    return this.#changes.has(title) ? this.#changes.get(title) : document.tiddlers.get(title);
  }

  /** The file as it is on disk now. */
  async #refresh(): Promise<WikiDocument> {
    for (let attempt = 0; ; attempt += 1) {
      const signature = await this.disk.signature();
      if (signature === this.#onDisk?.signature) return this.#onDisk.document;
      const failure = signature === this.#unreadable?.signature ? this.#unreadable.problem : undefined;
      // A fault of the disk may pass. One in the content stays until the file changes.
      if (failure && !failure.cause) throw failure;
      const isLastTry = attempt >= REREADS || !this.#onDisk || failure;
      const document = await this.disk.read(this.#edited ?? this.#onDisk?.document).catch((problem) => {
        if (!isLastTry) return sleep(REREAD_AFTER_MS, undefined);
        this.#unreadable = { problem, signature };
        throw problem;
      });
      if (document && signature === (await this.disk.signature())) await this.#takeIn(document, signature);
    }
  }

  async #takeIn(document: WikiDocument, signature: string): Promise<void> {
    if (!this.#unlock) {
      const { edits, lastId } = await this.#journal.read();
      this.#pending = edits;
      this.#journaled.last = lastId;
    }
    const { config, platform } = this.#gate;
    const bags = config.bags.filter(({ upstream }) => upstream === this.#config.name);
    const edits = { written: this.#written, pending: this.#pending };
    const { written, pending, conflicts } = takeIn(edits, this.#onDisk?.document, document, bags);
    if (conflicts.length > 0) {
      const message =
        "The wiki's file and a save changed the same part of a tiddler. The history has the save.";
      platform.log("warn", message, { upstream: this.#config.name, tiddlers: conflicts.length });
    }
    this.#onDisk = { document, signature };
    this.#written = [...written];
    this.#setPending(pending);
    this.#writeSoon(WRITE_AFTER_MS);
  }

  #setPending(edits: readonly FileEdit[]): void {
    const known = this.#changes;
    this.#pending = [...edits];
    this.#changes = new Map(
      edits.map(({ title, after }) => [title, after && stamped(after, known.get(title))]),
    );
    this.#edited = undefined;
  }

  #isBehind(): boolean {
    return this.#pending.length > 0 || this.#journaled.cleared < this.#journaled.last;
  }

  #writeSoon(afterMs: number): void {
    if (!this.#unlock || this.#isClosed || this.#timer || !this.#isBehind()) return;
    this.#timer = setTimeout(async () => {
      this.#writing = this.#write();
      await this.#writing;
      this.#timer = undefined;
      this.#writeSoon(this.#unwritable ? RETRY_WRITE_MS : WRITE_AFTER_MS);
    }, afterMs);
  }

  /** After a failure no save is taken, so that nobody works on in the belief that the file has it. */
  async #write(): Promise<void> {
    try {
      await this.#replaceFile();
      this.#unwritable = undefined;
    } catch (error) {
      await this.disk.discard().catch(() => {});
      const problem = this.disk.failure("written", error);
      if (problem.message !== this.#unwritable?.message && this.#isBehind()) {
        const message = `${problem.message} The saves that it lacks are kept, and written once it can be.`;
        this.#gate.platform.log("error", message, { upstream: this.#config.name });
      }
      this.#unwritable = problem;
    }
  }

  async #replaceFile(): Promise<void> {
    const { base, next, count, lastId } = await this.#inTurn(async () => {
      const base = await this.#refresh();
      const next = this.#edited ?? base.with(this.#changes);
      return { base, next, count: this.#pending.length, lastId: this.#journaled.last };
    });
    if (count > 0) {
      // This is the slow part, and saves go on during it.
      const replace = await this.disk.prepare(next);
      const isReplaced = await this.#inTurn(async () => {
        const signature = this.#onDisk?.document === base && (await replace(this.#onDisk.signature));
        if (!signature) return false;
        this.#onDisk = { document: next, signature };
        this.#remember(this.#pending.slice(0, count));
        this.#setPending(this.#pending.slice(count));
        return true;
      });
      if (!isReplaced) return this.disk.discard();
      await this.disk.settle();
    }
    if (lastId > this.#journaled.cleared) await this.#journal.clearUpTo(lastId);
    this.#journaled.cleared = lastId;
  }

  async #recall(document: WikiDocument): Promise<FileEdit[]> {
    const { database, now } = this.#gate.platform;
    const since = now() - RECALLED_MS;
    const history = new History(database, this.#config.name);
    return recallEdits(await history.recent({ since, ...REMEMBERED }), since, document);
  }

  #remember(edits: readonly FileEdit[]): void {
    const all = this.#written.concat(edits).slice(-REMEMBERED.count);
    let bytes = 0;
    const firstDropped = all.findLastIndex(({ before }) => {
      bytes += before?.text?.length ?? 0;
      return bytes > REMEMBERED.bytes;
    });
    this.#written = all.slice(firstDropped + 1);
  }
}
