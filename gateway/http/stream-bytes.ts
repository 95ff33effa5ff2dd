import { streamFrom } from "./stream-from.ts";

const CHUNK_BYTES = 256 * 1024;

/** Sends bytes a little at a time, as the client takes them. */
export function streamBytes(
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): ReadableStream<Uint8Array> {
  return streamFrom(inChunks(pieces));
}

async function* inChunks(
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces) {
    // Copies, since a runtime may take over the buffer of what it sends.
    for (let start = 0; start < piece.length; start += CHUNK_BYTES)
      yield piece.slice(start, start + CHUNK_BYTES);
  }
}
