import type { Syncer } from "./stock.ts";

interface FileInfo {
  readonly filepath: string;
  readonly hasMetaFile?: boolean;
}

/** The parts of TiddlyWiki that know which file holds which tiddler. */
export interface FileKeeper {
  readonly boot: { readonly files: Record<string, FileInfo> };
  readonly utils: {
    saveTiddlerToFile(
      tiddler: object,
      file: FileInfo,
      callback: (error: unknown, file: FileInfo) => void,
    ): void;
    saveTiddlerToFileSync(tiddler: object, file: FileInfo): void;
  };
  readonly syncadaptor: {
    getTiddlerFileInfo(tiddler: object, callback: (error: unknown, file: FileInfo) => void): void;
    saveTiddler(tiddler: { fields: { title: string } }, callback: Callback, options: unknown): void;
    deleteTiddler(title: string, callback: Callback, options: unknown): void;
  };
}

type Callback = (error: unknown) => void;

/**
 * A `.json` or `.multids` file can hold many tiddlers, and stock TiddlyWiki deletes it when one of them
 * changes. This gives the others files of their own first.
 */
export function splitBundlesOnChange({ boot, utils, syncadaptor }: FileKeeper, syncer: Syncer): void {
  function writeOut(title: string): void {
    const tiddler = syncer.wiki.getTiddler(title);
    const bundle = boot.files[title];
    if (!tiddler || !bundle) return;
    // Otherwise the bundle's own path could be chosen again.
    delete boot.files[title];
    try {
      syncadaptor.getTiddlerFileInfo(tiddler, (error, file) => {
        if (error) throw error;
        utils.saveTiddlerToFileSync(tiddler, file);
        boot.files[title] = file;
        Object.assign(syncer.tiddlerInfo[title] ?? {}, { adaptorInfo: file });
      });
    } finally {
      boot.files[title] ??= bundle;
    }
  }

  function afterSplitting(title: string, callback: Callback, change: () => void): void {
    const path = boot.files[title]?.filepath;
    const others = Object.keys(boot.files).filter((other) => other !== title);
    try {
      others.filter((other) => boot.files[other]?.filepath === path).forEach(writeOut);
    } catch (error) {
      callback(error);
      return;
    }
    change();
  }

  const save = syncadaptor.saveTiddler.bind(syncadaptor);
  const remove = syncadaptor.deleteTiddler.bind(syncadaptor);
  syncadaptor.saveTiddler = (tiddler, callback, options) =>
    afterSplitting(tiddler.fields.title, callback, () => save(tiddler, callback, options));
  syncadaptor.deleteTiddler = (title, callback, options) =>
    afterSplitting(title, callback, () => remove(title, callback, options));
}
