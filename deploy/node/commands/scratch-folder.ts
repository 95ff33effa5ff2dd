import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** A folder that only this user can open, for as long as `use` takes. */
export async function withScratchFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-"));
  try {
    return await use(folder);
  } finally {
    // Windows cannot remove a database that libsql still holds.
    await rm(folder, { recursive: true, force: true }).catch(() => {});
  }
}
