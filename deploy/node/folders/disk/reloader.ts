import { relative } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { isSystemTitle } from "../../../../proxy-rules/tiddler.ts";
import { isUnwritten } from "../hold-writes.ts";
import type { Callback, Fields, FileInfo, LoadedFile, Syncer, TiddlyWiki } from "../internals.ts";
import type { WikiFiles } from "./wiki-files.ts";

/** On a slow disk, looking at every file may take a fifth of the time at most. */
const REST_FACTOR = 4;

/** Stock TiddlyWiki reads its files only as it starts. This takes in what other programs have done to them since. */
export class Reloader {
  /** The system tiddlers that have been changed from disk, which no list of the server's names. */
  readonly systemTitles = new Set<string>();
  readonly #tiddlyWiki: TiddlyWiki;
  readonly #syncer: Syncer;
  readonly #files: WikiFiles;
  /** What each tiddler's file held when the wiki last agreed with it. */
  readonly #agreed = new Map<string, Fields | undefined>();
  #reported = new Set<string>();
  #restsUntil = 0;

  constructor(tiddlyWiki: TiddlyWiki, syncer: Syncer, files: WikiFiles) {
    this.#tiddlyWiki = tiddlyWiki;
    this.#syncer = syncer;
    this.#files = files;
    for (const title of files.changed) this.#agree(title);
    this.#followOwnWrites();
    this.#report();
  }

  reloadAll(): void {
    const startedAt = performance.now();
    if (startedAt < this.#restsUntil) return;
    this.#files.scan();
    const hasChanges = this.#applyChanges();
    const now = performance.now();
    // The time that it takes to read many changed files says nothing of the next look.
    const isSlow = !hasChanges && now - startedAt > 250;
    this.#restsUntil = isSlow ? now + (now - startedAt) * REST_FACTOR : 0;
    // Amid a write, a tiddler may have two files.
    if (this.#syncer.numTasksInProgress === 0) this.#report();
  }

  reload(title: string): void {
    this.#files.scanFor(title);
    this.#applyChanges();
  }

  isDamaged(title: string): boolean {
    return this.#files.isDamaged(title);
  }

  /** A file does not always read back as it was written, which must not pass for someone's change. */
  #followOwnWrites(): void {
    const { syncadaptor } = this.#tiddlyWiki;
    const agreeing =
      (title: string, callback: Callback): Callback =>
      (error, ...results) => {
        if (!error) {
          this.#files.scanFor(title);
          this.#agree(title);
        }
        callback(error, ...results);
      };
    const save = syncadaptor.saveTiddler.bind(syncadaptor);
    const remove = syncadaptor.deleteTiddler.bind(syncadaptor);
    syncadaptor.saveTiddler = (tiddler, callback, options) =>
      save(tiddler, agreeing(tiddler.fields.title, callback), options);
    syncadaptor.deleteTiddler = (title, callback, options) =>
      remove(title, agreeing(title, callback), options);
  }

  #agree(title: string): void {
    const fields = this.#files.find(title)?.fields;
    if (fields) this.#agreed.set(title, fields);
    else this.#agreed.delete(title);
    this.#files.changed.delete(title);
  }

  #applyChanges(): boolean {
    // TiddlyWiki tracks its files in a plain object, where such names as "constructor" seem to be taken.
    const titles = [...this.#files.changed].filter(
      (title) => !(title in {}) && !isUnwritten(this.#syncer, title),
    );
    for (const title of titles) {
      this.#apply(title);
      this.#agree(title);
    }
    return titles.length > 0;
  }

  #apply(title: string): void {
    const { boot, wiki } = this.#tiddlyWiki;
    const { tiddlerInfo } = this.#syncer;
    const found = this.#files.find(title);
    const file = found && this.#fileInfoOf(found.file);
    if (file) boot.files[title] = file;
    else delete boot.files[title];
    // With a stale note of its file, the next save would delete whatever now has that name.
    Object.assign(tiddlerInfo[title] ?? {}, { adaptorInfo: file });
    if (isDeepStrictEqual(found?.fields, this.#agreed.get(title))) return;
    if (isSystemTitle(title)) this.systemTitles.add(title);
    if (found) {
      this.#syncer.storeTiddler(found.fields);
    } else {
      delete tiddlerInfo[title];
      wiki.deleteTiddler(title);
    }
  }

  /** As TiddlyWiki notes it at its start. */
  #fileInfoOf({ filepath, type, hasMetaFile, isEditableFile }: LoadedFile): FileInfo | undefined {
    if (filepath === undefined) return undefined;
    const { wikiInfo, wikiTiddlersPath } = this.#tiddlyWiki.boot;
    const keepsPath =
      isEditableFile ||
      wikiInfo?.config?.["retain-original-tiddler-path"] ||
      !filepath.startsWith(wikiTiddlersPath);
    if (!keepsPath) return { filepath, type, hasMetaFile };
    return {
      filepath,
      type,
      hasMetaFile,
      isEditableFile: true,
      originalpath: relative(wikiTiddlersPath, filepath),
    };
  }

  #report(): void {
    const findings = new Set(this.#files.findings());
    for (const line of findings) if (!this.#reported.has(line)) console.error(line);
    this.#reported = findings;
  }
}
