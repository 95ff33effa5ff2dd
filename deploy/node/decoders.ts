import type { Transform } from "node:stream";
import { createBrotliDecompress, createGunzip, createInflate } from "node:zlib";

const DECODERS = new Map<string, () => Transform>([
  ["gzip", createGunzip],
  ["x-gzip", createGunzip],
  ["deflate", createInflate],
  ["br", createBrotliDecompress],
]);

/** Makes the stream that undoes a reply's `Content-Encoding`, if it names one that we know. */
export function decoderFor(encoding: string | null | undefined): (() => Transform) | undefined {
  return DECODERS.get(encoding?.toLowerCase() ?? "");
}
