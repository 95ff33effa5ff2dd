// A share may leave a file cut off, so the old one is in the database before the share is touched.
import type { Actor } from "../../../proxy-rules/principals.ts";
import type { FileVersion } from "../../storage/file-versions.ts";
import type { FileCopy } from "../file/copy.ts";
import type { WholeFile } from "../upstream.ts";

/** The whole wikis that are known to have been on the share, newest first. */
export async function pastOf({ versions }: WholeFile): Promise<FileVersion[]> {
  return (await versions.list()).filter(({ state, tag }) => state !== "unsaved" && tag);
}

/** Keeps what lies on the share, unless it is the last version that is kept. */
export async function keepFound(file: WholeFile, current: FileCopy | undefined, at: number): Promise<void> {
  const [last] = await pastOf(file);
  if (!current || current.tag === last?.tag || current.bytes.length === 0) return;
  await file.versions.add(current, { state: "found", by: null, at });
}

export async function writeOrUndo(
  file: WholeFile,
  author: Actor,
  next: FileCopy,
  previous: FileCopy | undefined,
): Promise<void> {
  try {
    await file.upload(next, author);
  } catch (error) {
    const left = await file.download().catch(() => previous);
    if (left?.tag === next.tag) return;
    const isDamaged = !left || left.fault !== undefined;
    // If this fails too, the first failure is still the one to report.
    if (isDamaged && previous && !previous.fault) await file.upload(previous, author).catch(() => {});
    throw error;
  }
}
