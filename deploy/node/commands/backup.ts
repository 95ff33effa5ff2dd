import { existsSync, rmSync } from "node:fs";
import { link, mkdtemp, open, rename, rm, stat } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import type { Command } from "commander";
import { localPathOf } from "../../../gateway/config/types.ts";
import { copyDatabase, databaseFile, refuseNewerDatabase } from "../database.ts";
import { findPublishing, realPath } from "../folders/wiki-folder.ts";
import { currentConfigOrDefaults } from "../setup/current-config.ts";
import type { Flags } from "../setup/load-config.ts";
import { STOP_SIGNALS } from "../stop-signals.ts";

export function addBackup(program: Command): void {
  program
    .command("backup")
    .description("copy the database, even while serving (the wikis themselves are not in it)")
    .argument("<file>", "where to write the copy")
    .option("--force", "replace the file if it exists")
    .action(async (file: string, { force = false }: { force?: boolean }) => {
      const config = await currentConfigOrDefaults(program.opts<Flags>());
      const { dataDir } = config.server;
      const target = resolve(file);
      const source = databaseFile(dataDir);
      if (!existsSync(source)) throw new Error(`There is no database ${source} to back up.`);
      refuseNewerDatabase(dataDir);
      const publishing = findPublishing(config.upstreams, target);
      if (publishing) throw new Error(`${publishing} Choose another folder.`);
      await checkTarget(target, source, force);
      await writeWhole(target, force, (partial) => copyDatabase(dataDir, partial)).catch((cause: Error) => {
        throw new Error(`Cannot write the backup ${target}: ${cause.message}`, { cause });
      });

      console.log(`Wrote ${target}, with the accounts, tokens, personal tiddlers and history.`);
      console.log("Wiki folders and files, and the config, are not in it. Back them up too.");
      for (const upstream of config.upstreams) {
        console.log(`  ${upstream.name}: ${localPathOf(upstream)?.path ?? "on its own server"}`);
      }
    });
}

async function checkTarget(target: string, source: string, force: boolean): Promise<void> {
  const folder = dirname(target);
  if (!existsSync(folder)) throw new Error(`There is no folder ${folder}.`);
  const inUse = ["", "-wal", "-shm", "-journal"].map((suffix) => realPath(source) + suffix);
  if (inUse.includes(realPath(target))) {
    throw new Error(`${target} is part of the database itself. Choose another name.`);
  }
  if (!existsSync(target)) return;
  if (!(await stat(target)).isFile()) throw new Error(`${target} is not a file. Name the file to write.`);
  if (!force) throw new Error(`${target} already exists, and is left as it is. --force replaces it.`);
}

/** The file gets its name only once all of it is on the disk. */
async function writeWhole(target: string, force: boolean, fill: (file: string) => void): Promise<void> {
  const scratch = await mkdtemp(join(dirname(target), ".tiddlygate-partial-"));
  function abandon(signal: NodeJS.Signals): void {
    rmSync(scratch, { recursive: true, force: true });
    process.kill(process.pid, signal);
  }
  for (const signal of STOP_SIGNALS) process.once(signal, abandon);
  try {
    const partial = join(scratch, "copy");
    const handle = await open(partial, "wx", 0o600);
    try {
      fill(partial);
      await handle.sync();
    } finally {
      await handle.close();
    }
    await (force ? rename(partial, target) : placeIfAbsent(partial, target));
  } finally {
    await rm(scratch, { recursive: true, force: true });
    for (const signal of STOP_SIGNALS) process.off(signal, abandon);
  }
}

/** A link never replaces a file that has appeared meanwhile, but memory sticks and some shares have no links. */
async function placeIfAbsent(partial: string, target: string): Promise<void> {
  try {
    await link(partial, target);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EEXIST" || existsSync(target)) throw error;
    await rename(partial, target);
  }
}
