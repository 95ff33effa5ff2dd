// The parts of TiddlyWiki's browser API that the plugin uses.

type FieldStrings = Record<string, string> & { title: string };

interface Tiddler {
  readonly fields: Readonly<Record<string, unknown> & { title: string }>;
  hasField(name: string): boolean;
  getFieldString(name: string): string;
  getFieldStrings(options?: { exclude: string[] }): FieldStrings;
}

interface Wiki {
  getTiddler(title: string): Tiddler | undefined;
  getTiddlerText(title: string, fallback: string): string;
  tiddlerExists(title: string): boolean;
  filterTiddlers(filter: string): string[];
  getChangeCount(title: string): number;
  addTiddler(tiddler: Tiddler | FieldStrings): void;
  deleteTiddler(title: string): void;
}

/** What the syncer remembers of a tiddler as the server last had it. */
interface SyncRecord {
  revision: string | undefined;
  adaptorInfo: { bag?: string | undefined; copy?: Tiddler } | undefined;
  changeCount: number;
  /** When this page last saved it. */
  savedAt?: number;
}

interface Syncer {
  tiddlerInfo: Record<string, SyncRecord>;
  isDirty(): boolean;
  readTiddlerInfo(): void;
}

interface TiddlyWiki {
  wiki: Wiki;
  syncer: Syncer;
  modules: {
    types: Record<string, Record<string, unknown>>;
    applyMethods(type: "widget"): Record<string, { prototype: object } | undefined>;
    define(name: string, type: string, exports: object): void;
  };
  language: { getString(title: string): string };
}

declare const $tw: TiddlyWiki;
