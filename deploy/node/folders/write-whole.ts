import { constants, renameSync } from "node:fs";
import { access, chmod, chown, mkdir, open, rm, stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import type { TiddlyWiki } from "./internals.ts";
import { realPath } from "./wiki-folder.ts";

/** TiddlyWiki loads no file whose name starts with `._`. It saves one tiddler at a time, so one name will do. */
const UNFINISHED = "._tiddlygate-saving";

/**
 * Stock TiddlyWiki empties a file and then fills it, so a full disk or a crash destroys the version that was
 * there. This has it write beside the file, and puts the result in its place once that is complete.
 */
export function writeFilesWhole({ utils }: TiddlyWiki): void {
  const write = promisify(utils.saveTiddlerToFile.bind(utils));

  utils.saveTiddlerToFile = (tiddler, file, callback) => {
    const unfinished = join(dirname(realPath(file.filepath)), UNFINISHED);
    const suffixes = file.hasMetaFile ? ["", ".meta"] : [""];
    const moves = suffixes.map((suffix) => [unfinished + suffix, realPath(file.filepath + suffix)] as const);
    const tidy = () => Promise.allSettled(moves.map(([from]) => rm(from, { force: true })));

    async function save(): Promise<void> {
      await mkdir(dirname(unfinished), { recursive: true });
      await write(tiddler, { ...file, filepath: unfinished });
      for (const [from, to] of moves) await finish(from, to);
      // In one go, so that no look at the folder finds the content without its fields.
      for (const [from, to] of moves) renameSync(from, to);
    }

    save().then(
      () => callback(null, file),
      (error) => tidy().then(() => callback(error, file)),
    );
  };
}

/** Flushes the new file, and gives it the mode and owner of the one that it replaces. */
async function finish(path: string, replaced: string): Promise<void> {
  const handle = await open(path, "r+");
  await handle.datasync().finally(() => handle.close());
  const old = await stat(replaced).catch(() => undefined);
  if (!old) return;
  // Renaming would get past a file that was made read-only.
  await access(replaced, constants.W_OK);
  // Only root may give a file away, and some file systems have no modes.
  await Promise.allSettled([chmod(path, old.mode), chown(path, old.uid, old.gid)]);
}
