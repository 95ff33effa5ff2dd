import { rmSync } from "node:fs";
import type { Callback, Syncer, TiddlyWiki } from "./internals.ts";

/**
 * A `.json` or `.multids` file can hold many tiddlers, and stock TiddlyWiki deletes it when one of them
 * changes. This gives the others files of their own first.
 */
export function splitBundlesOnChange({ boot, utils, syncadaptor }: TiddlyWiki, syncer: Syncer): void {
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
      // 5.1.22 would write the tiddler back into that file, in a form that it cannot read from there.
      if (path?.endsWith(".multids") && syncer.wiki.tiddlerExists(title)) {
        writeOut(title);
        rmSync(path);
      }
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
