// A wiki file can be a hundred megabytes, so each copy of it counts.
import { type Message, readBody } from "../../http/body.ts";

interface Reading {
  readonly limit: number;
  tooLarge(): Error;
}

interface Rereading extends Reading {
  readonly known: Uint8Array<ArrayBuffer>;
  onChunk(): void;
}

/** Like `readBody`, with no second copy on the way. Only for a trusted sender, whose word reserves the memory. */
export function readFile(
  { method, headers, body }: Message,
  { limit, tooLarge }: Reading,
): Promise<Uint8Array<ArrayBuffer>> {
  const stated = Number(headers.get("Content-Length"));
  const whole = body && stated > 0 ? inOnePiece(body, stated) : body;
  return readBody({ method, headers, body: whole }, limit, tooLarge);
}

/** A reply's whole body. If it equals `known`, it is `known` itself, and has cost no memory. */
export async function readUnlessKnown(
  { headers, body }: Response,
  { known, onChunk, ...reading }: Rereading,
): Promise<Uint8Array<ArrayBuffer>> {
  let isSame = true;
  let matched = 0;
  async function* onceDifferent(): AsyncGenerator<Uint8Array> {
    for await (const chunk of body ?? []) {
      onChunk();
      if (isSame && standsAt(known, matched, chunk)) {
        matched += chunk.length;
        continue;
      }
      if (isSame) yield known.subarray(0, matched);
      isSame = false;
      yield chunk;
    }
  }
  const different = await readFile({ headers, body: onceDifferent() }, reading);
  if (!isSame) return different;
  return matched === known.length ? known : known.subarray(0, matched);
}

/** The first `length` bytes as one chunk. More can follow, where that was the length before inflating. */
async function* inOnePiece(chunks: AsyncIterable<Uint8Array>, length: number): AsyncGenerator<Uint8Array> {
  let piece: Uint8Array | undefined;
  let size = 0;
  for await (const chunk of chunks) {
    const room = length - size;
    const fitting = chunk.subarray(0, room);
    piece ??= new Uint8Array(length);
    piece.set(fitting, size);
    size += fitting.length;
    if (room > 0 && size === length) yield piece;
    if (chunk.length > room) yield chunk.subarray(room);
  }
  if (piece && size < length) yield piece.subarray(0, size);
}

function standsAt(whole: Uint8Array, offset: number, piece: Uint8Array): boolean {
  if (offset + piece.length > whole.length) return false;
  for (let at = 0; at < piece.length; at += 1) {
    if (whole[offset + at] !== piece[at]) return false;
  }
  return true;
}
