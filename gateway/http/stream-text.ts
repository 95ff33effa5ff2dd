import { streamFrom } from "./stream-from.ts";

const CHUNK_LENGTH = 256 * 1024;

/** Sends text as it is made, so that a large page is never in memory as a whole. */
export function streamText(pieces: Iterable<string> | AsyncIterable<string>): ReadableStream<Uint8Array> {
  return streamFrom(encodeInChunks(pieces));
}

async function* encodeInChunks(pieces: Iterable<string> | AsyncIterable<string>): AsyncGenerator<Uint8Array> {
  const encoder = new TextEncoder();
  let chunk = "";
  for await (const piece of pieces) {
    chunk += piece;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield encoder.encode(chunk);
    chunk = "";
  }
  if (chunk) yield encoder.encode(chunk);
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
