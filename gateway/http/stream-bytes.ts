const CHUNK_BYTES = 256 * 1024;

/** Sends bytes a little at a time, as the client takes them. */
export function streamBytes(
  pieces: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
): ReadableStream<Uint8Array> {
  const chunks = inChunks(pieces);
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
  });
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
