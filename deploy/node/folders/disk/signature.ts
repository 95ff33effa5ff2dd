import { type Stats, statSync } from "node:fs";

/** A file's times move in ticks, so a change within the same tick would not show. Some disks count in 2 s. */
const TICK_MS = { fine: 30, coarse: 2100 };

export function statIfThere(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

/** Differs whenever one of the files does. Undefined if one has changed too recently to tell. */
export function signatureOf(paths: readonly string[]): string | undefined {
  let signature = "";
  for (const path of paths) {
    const { ino, size, mtimeMs, ctimeMs = 0 } = statIfThere(path) ?? {};
    if (Math.abs(Date.now() - ctimeMs) < TICK_MS[ctimeMs % 10 === 0 ? "coarse" : "fine"]) return undefined;
    signature += `${ino}:${size}:${mtimeMs}:${ctimeMs} `;
  }
  return signature;
}

export function isUnchanged(signature: string | undefined, paths: readonly string[]): boolean {
  return signature !== undefined && signature === signatureOf(paths);
}
