const CHUNK_LENGTH = 256 * 1024;

/** Sends text as it is made, so that a large page is never in memory as a whole. */
export function streamText(pieces: Iterable<string> | AsyncIterable<string>): ReadableStream<Uint8Array> {
  const iterator = Symbol.iterator in pieces ? pieces[Symbol.iterator]() : pieces[Symbol.asyncIterator]();
  const encoder = new TextEncoder();
  return new ReadableStream({
    async pull(controller) {
      let chunk = "";
      let piece = await iterator.next();
      for (; !piece.done; piece = await iterator.next()) {
        chunk += piece.value;
        if (chunk.length >= CHUNK_LENGTH) break;
      }
      controller.enqueue(encoder.encode(chunk));
      if (piece.done) controller.close();
    },
  });
}

/** One value a line, with `<` escaped, so that their array can also stand inside a script element. */
export function jsonItems(values: readonly unknown[]): string {
  const lines = values.map((value) => `\n${JSON.stringify(value)}`);
  return lines.join(",").replaceAll("<", "\\u003C");
}

/** A JSON array of values that are still being read. */
export async function* jsonLines<Value>(
  values: AsyncIterable<Value>,
  describe: (value: Value) => unknown,
): AsyncGenerator<string> {
  let opening = "[";
  for await (const value of values) {
    yield `${opening}\n${JSON.stringify(describe(value))}`;
    opening = ",";
  }
  yield opening === "[" ? "[]" : "\n]";
}
