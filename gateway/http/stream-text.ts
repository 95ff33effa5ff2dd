const CHUNK_LENGTH = 256 * 1024;

/** Sends text as it is made, so that a large page is never in memory as a whole. */
export function streamText(pieces: Iterable<string>): ReadableStream<Uint8Array> {
  const iterator = pieces[Symbol.iterator]();
  const encoder = new TextEncoder();
  return new ReadableStream({
    pull(controller) {
      let chunk = "";
      let piece = iterator.next();
      for (; !piece.done; piece = iterator.next()) {
        chunk += piece.value;
        if (chunk.length >= CHUNK_LENGTH) break;
      }
      controller.enqueue(encoder.encode(chunk));
      if (piece.done) controller.close();
    },
  });
}

/** One value a line, with `<` escaped, so that the array can also stand inside a script element. */
export function* jsonArray(values: Iterable<unknown>): Generator<string> {
  let separator = "";
  yield "[";
  for (const value of values) {
    yield `${separator}\n${JSON.stringify(value).replaceAll("<", "\\u003C")}`;
    separator = ",";
  }
  yield "\n]";
}
