// The further parts of TiddlyWiki's browser API that syncing uses.

interface Tiddler {
  isEqual(other: Tiddler | undefined, ignoredFields?: string[]): boolean;
}

interface Wiki {
  getTiddlerList(title: string): string[];
  generateDraftTitle(title: string): string;
  relinkTiddler(from: string, to: string, options?: object): void;
  dispatchEvent(type: string, ...details: unknown[]): void;
}

/** One step of the syncer's queue. */
interface SyncTask {
  run(done: () => void): void;
}

interface Syncer {
  readonly throttleInterval: number;
  getSyncedTiddlers(): string[];
  processTaskQueue(): void;
  /** True if there will be a task shortly. */
  chooseNextTask(): SyncTask | true | null;
  syncFromServer(): void;
  handleLazyLoadEvent(title: string): void;
}

interface EditMessage extends WidgetMessage {
  tiddlerTitle?: string;
  widget?: { dispatchEvent(message: EditMessage): void };
}

interface TiddlyWikiHooks {
  addHook(name: "th-saving-tiddler", hook: (tiddler: Tiddler, draft?: Tiddler) => Tiddler): void;
  addHook(name: "th-renaming-tiddler", hook: (tiddler: Tiddler, old?: Tiddler) => Tiddler): void;
  addHook(name: "th-before-importing", hook: (tiddler?: Tiddler) => Tiddler | undefined): void;
  addHook(name: "th-deleting-tiddler" | "th-importing-tiddler", hook: (tiddler: Tiddler) => Tiddler): void;
  addHook(name: "th-editing-tiddler", hook: (message: EditMessage | false) => EditMessage | false): void;
}

interface TiddlyWiki {
  hooks: TiddlyWikiHooks;
  Syncer: new (options: object) => Syncer;
  Tiddler: { new (...parts: (object | undefined)[]): Tiddler; prototype: Tiddler };
}
