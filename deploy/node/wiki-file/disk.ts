import { type BigIntStats, constants, statSync } from "node:fs";
import { access, type FileHandle, open, readFile, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { inMegabytes, MEGABYTE } from "../../../gateway/http/body.ts";
import { Problem } from "../../../gateway/http/problem.ts";
import { findFault, scriptAddresses } from "../../../gateway/upstreams/file/copy.ts";
import { WikiDocument } from "../../../gateway/upstreams/file/document.ts";
import { type Layout, readLayout } from "../../../gateway/upstreams/file/layout.ts";
import { MAX_CORE_BYTES, readCoreScript } from "../../../gateway/upstreams/file/stores.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";

/** On some file systems, a save's own flush of the database waits for all that is unflushed here. */
const FLUSH_BYTES = 4 * MEGABYTE;

const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "it is missing",
  EACCES: "the gateway's user lacks the permission, for the file or for its folder",
  EPERM: "the gateway's user lacks the permission, or another program has it open",
  EROFS: "its disk is read-only",
  ENOSPC: "its disk is full",
  EDQUOT: "its disk is full",
  EBUSY: "it is in use. In a container, mount its folder and not the file alone",
};

/** A wiki's HTML file on this machine. */
export class DiskFile {
  readonly path: string;
  readonly limitBytes: number;
  readonly #unfinished: string;

  constructor(path: string, limitBytes: number) {
    this.path = path;
    this.limitBytes = limitBytes;
    // Sync tools pass over a name that starts with `.~`, or one that ends in `.tmp`.
    this.#unfinished = join(dirname(path), `.~${basename(path).slice(0, 60)}.tiddlygate.tmp`);
  }

  /** Changes whenever the file does. */
  async signature(): Promise<string> {
    return stat(this.path, { bigint: true }).then(signatureOf, (error) => String(error.code));
  }

  /** Throws a Problem that says what to do, if it is no whole wiki. */
  async read(before?: WikiDocument): Promise<WikiDocument> {
    const bytes = await this.#readBytes().catch((error) => Promise.reject(this.failure("read", error)));
    const layout = await readLayout(bytes);
    if (layout.isEncrypted) {
      const advice =
        'Open it in a browser, choose "clear password" under Tools, and save it. The gateway\'s login guards it from then on';
      throw this.#problem(`is encrypted, so its tiddlers cannot be read. ${advice}`, "wiki_encrypted");
    }
    const document = await WikiDocument.read(bytes, layout, { core: await this.#readCore(layout), before });
    const fault = findFault(bytes, layout, document?.tiddlers ?? false);
    if (fault || !document) throw this.#problem(`${fault}`);
    return document;
  }

  /** Renaming would get past a file that was made read-only. */
  async assertWritable(): Promise<void> {
    const checks = [this.path, dirname(this.path)].map((path) => access(path, constants.W_OK));
    await Promise.all(checks).catch((error) => Promise.reject(this.failure("written", error)));
  }

  /**
   * Writes the next version beside the file. The function that it gives puts that in the file's place and tells
   * its signature, unless the file no longer has the expected one.
   */
  async prepare(document: WikiDocument): Promise<(expected: string) => Promise<string | undefined>> {
    await this.assertWritable();
    await this.discard();
    const old = await stat(this.path);
    const handle = await open(this.#unfinished, "wx", 0o600);
    try {
      await writeFlushed(handle, document.chunks());
      // Only root may give a file away, and some file systems have no modes.
      await Promise.allSettled([handle.chmod(old.mode), handle.chown(old.uid, old.gid)]);
    } finally {
      await handle.close();
    }
    const written = await stat(this.#unfinished, { bigint: true });
    return async (expected) => {
      // No other work may come between this look and the renaming.
      if (signatureOf(statSync(this.path, { bigint: true })) !== expected) return undefined;
      await rename(this.#unfinished, this.path);
      // Renaming sets the change time. If more differs, another program has written already.
      const { ctimeNs } = await stat(this.path, { bigint: true });
      return signatureOf({ ...written, ctimeNs });
    };
  }

  /** Makes the replacement outlast a power cut. Windows cannot open a folder, and has no need to. */
  async settle(): Promise<void> {
    const folder = await open(dirname(this.path)).catch(() => undefined);
    await folder?.sync().catch(() => {});
    await folder?.close();
  }

  async discard(): Promise<void> {
    await rm(this.#unfinished, { force: true });
  }

  failure(action: "read" | "written", error: unknown): Problem {
    if (error instanceof Problem) return error;
    const { code = "" } = error as NodeJS.ErrnoException;
    return this.#problem(`cannot be ${action}: ${CAUSES[code] ?? code}`, undefined, error);
  }

  async #readBytes(): Promise<Uint8Array> {
    const stats = await stat(this.path);
    if (stats.isDirectory()) throw this.#problem("is a folder. Name it with folder, in place of file");
    if (stats.size > this.limitBytes) {
      throw this.#problem(
        `is larger than ${inMegabytes(this.limitBytes)}. Raise wiki_file_mb under [limits]`,
      );
    }
    return readFile(this.path);
  }

  /** Nothing is fetched, so a core on another site is not found. */
  async #readCore(layout: Layout): Promise<Tiddler[]> {
    const base = pathToFileURL(this.path).href;
    for (const address of scriptAddresses(layout)) {
      const core = await readLocalScript(address, base).then(readCoreScript, () => []);
      if (core.length > 0) return core;
    }
    return [];
  }

  /** Browsers see it too, so it does not say where the file lies. */
  #problem(what: string, code = "upstream_bad_reply", cause?: unknown): Problem {
    return new Problem(502, code, `The file ${basename(this.path)} ${what}.`, { cause });
  }
}

function signatureOf(stats: Pick<BigIntStats, "ino" | "size" | "mtimeNs" | "ctimeNs">): string {
  return [stats.ino, stats.size, stats.mtimeNs, stats.ctimeNs].join();
}

async function readLocalScript(address: string, base: string): Promise<Uint8Array> {
  const url = new URL(address, base);
  // With a host, Windows would take it for a network share.
  if (url.host !== new URL(base).host) return new Uint8Array();
  const path = fileURLToPath(url);
  const stats = await stat(path);
  return stats.isFile() && stats.size <= MAX_CORE_BYTES ? readFile(path) : new Uint8Array();
}

async function writeFlushed(handle: FileHandle, chunks: readonly Uint8Array[]): Promise<void> {
  let unflushed = 0;
  for (const chunk of chunks) {
    for (let start = 0; start < chunk.length; ) {
      const { bytesWritten } = await handle.write(chunk.subarray(start, start + FLUSH_BYTES));
      start += bytesWritten;
      unflushed += bytesWritten;
      if (unflushed < FLUSH_BYTES) continue;
      await handle.datasync();
      unflushed = 0;
    }
  }
  await handle.datasync();
}
