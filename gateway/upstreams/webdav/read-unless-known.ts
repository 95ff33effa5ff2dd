import { readBody } from "../../http/body.ts";

interface Reading {
  readonly known: Uint8Array<ArrayBuffer>;
  readonly limit: number;
  tooLarge(): Error;
  onChunk(): void;
}

/** A reply's whole body. If it equals `known`, it is `known` itself, and has cost no memory. */
export async function readUnlessKnown(
  { headers, body }: Response,
  { known, limit, tooLarge, onChunk }: Reading,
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
  const different = await readBody({ headers, body: onceDifferent() }, limit, tooLarge);
  if (!isSame) return different;
  return matched === known.length ? known : known.subarray(0, matched);
}

function standsAt(whole: Uint8Array, offset: number, piece: Uint8Array): boolean {
  if (offset + piece.length > whole.length) return false;
  for (let at = 0; at < piece.length; at += 1) {
    if (whole[offset + at] !== piece[at]) return false;
  }
  return true;
}
