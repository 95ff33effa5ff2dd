// The parts of TiddlyWiki's own objects that the runner uses. Every release since 5.1.22 has them.
import type { IncomingMessage, Server, ServerResponse } from "node:http";

export interface Fields {
  readonly title: string;
  readonly [name: string]: unknown;
}

export interface Wiki {
  getTiddler(title: string): object | undefined;
  tiddlerExists(title: string): boolean;
  getChangeCount(title: string): number;
  addTiddler(tiddler: object): void;
  deleteTiddler(title: string): void;
}

export interface Syncer {
  readonly wiki: Wiki;
  /** What has been written to a file, by title. */
  readonly tiddlerInfo: Record<string, { readonly changeCount: number }>;
  readonly numTasksInProgress: number;
  throttleInterval: number;
  isDirty(): boolean;
  getSyncedTiddlers(source: (visit: (tiddler: object | undefined, title: string) => void) => void): string[];
  /** Adds a tiddler as one that needs no writing. */
  storeTiddler(fields: Fields): void;
  displayError(message: string, error: unknown): void;
}

export interface FileInfo {
  readonly filepath: string;
  readonly type?: string | null | undefined;
  readonly hasMetaFile?: boolean | undefined;
  /** Saves go to `originalpath`, in place of a file named after the title. */
  readonly isEditableFile?: boolean;
  readonly originalpath?: string;
}

/** It has no `filepath` if TiddlyWiki must not write to it. */
export interface LoadedFile extends Partial<FileInfo> {
  readonly tiddlers: readonly Fields[];
}

export type Callback = (error: unknown, ...results: unknown[]) => void;

export interface Route {
  handler(request: IncomingMessage, response: ServerResponse, state: RouteState): void;
}

export interface RouteState {
  readonly urlInfo: { readonly pathname: string };
}

export interface Router {
  findMatchingRoute(request: IncomingMessage, state: RouteState): Route | null;
}

export interface TiddlyWiki {
  readonly boot: {
    argv: string[];
    boot(): void;
    /** Which file holds which tiddler. */
    readonly files: Record<string, FileInfo>;
    readonly excludeRegExp: RegExp;
    readonly wikiTiddlersPath: string;
    readonly wikiInfo?: { readonly config?: Record<string, unknown> };
  };
  readonly hooks: { addHook(name: string, hook: (router: Router, server: Server) => unknown): void };
  readonly wiki: Wiki;
  readonly Wiki: { tiddlerDeserializerModules: object };
  readonly syncer?: Syncer;
  readonly syncadaptor: {
    getTiddlerFileInfo(tiddler: object, callback: (error: unknown, file: FileInfo) => void): void;
    saveTiddler(tiddler: { fields: Fields }, callback: Callback, options: unknown): void;
    deleteTiddler(title: string, callback: Callback, options: unknown): void;
  };
  readonly utils: {
    saveTiddlerToFile(
      tiddler: object,
      file: FileInfo,
      callback: (error: unknown, file: FileInfo) => void,
    ): void;
    saveTiddlerToFileSync(tiddler: object, file: FileInfo): void;
  };
  loadWikiTiddlers(wikiPath: string, options?: { readonly readOnly?: boolean }): unknown;
  loadTiddlersFromPath(path: string, exclude?: RegExp): LoadedFile[];
  loadTiddlersFromFile(path: string, defaults: Fields): LoadedFile;
  loadTiddlersFromSpecification(directory: string, exclude: RegExp): LoadedFile[];
}
