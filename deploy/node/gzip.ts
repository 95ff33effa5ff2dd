// One gzip stream from pieces that were each deflated alone, off the main thread, and are kept for next time.
import { ReadableStream as NodeStream } from "node:stream/web";
import { promisify } from "node:util";
import { constants, crc32, deflateRaw } from "node:zlib";
import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../../gateway/http/body.ts";
import type { Compressed, Gzip, Piece, Whole } from "../../gateway/http/pieces.ts";

const CACHE_BYTES = 64 * MEGABYTE;
const OVERHEAD_BYTES = 512;

/** A reply up to this size is joined, and then sent in one write. A longer one shares its parts with others. */
const JOINED_BYTES = MEGABYTE;
/** A long list is joined all the same, since a write for each of its short parts would cost more than its bytes. */
const SHORT_PART_BYTES = 8 * 1024;

/** RFC 1952: deflate, with no name, time or system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const EMPTY_LAST_BLOCK = [3, 0];
const ZEROS = new Uint8Array(256 * 1024);

type Bytes = Uint8Array<ArrayBuffer>;

interface Deflated {
  readonly version: string;
  readonly bytes: Bytes;
  readonly textLength: number;
  /** What the text does to a checksum, beyond what as many zeros would. */
  readonly checksumChange: number;
}

export function createGzip(): Gzip {
  const pieces = new LRUCache<string, Deflated>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ bytes, version }, place) =>
      OVERHEAD_BYTES + bytes.length + 2 * (version + place).length,
  });
  const wholes = new LRUCache<string, { version: string; parts: Bytes[]; length: number }>({
    maxSize: CACHE_BYTES,
    sizeCalculation: ({ length }, place) => OVERHEAD_BYTES + length + 2 * place.length,
  });
  const underWay = new Map<string, { version: string; work: Promise<Deflated> }>();

  async function deflateOnce(piece: Piece): Promise<Deflated> {
    const { place, version } = piece;
    const known = underWay.get(place);
    if (known?.version === version) return known.work;
    const work = deflate(piece).finally(() => underWay.delete(place));
    underWay.set(place, { version, work });
    pieces.set(place, await work);
    return work;
  }

  async function* partsOf(whole: Whole): AsyncGenerator<Bytes> {
    let checksum = 0;
    let textLength = 0;
    yield HEADER;
    for (const piece of whole.pieces()) {
      const known = pieces.get(piece.place);
      const deflated = known?.version === piece.version ? known : await deflateOnce(piece);
      // CRC-32 is linear, so it can be carried over a text without that text.
      checksum = (checksumAfterZeros(checksum, deflated.textLength) ^ deflated.checksumChange) >>> 0;
      textLength += deflated.textLength;
      yield deflated.bytes;
    }
    yield trailer(checksum, textLength);
  }

  async function* sendAndKeep(whole: Whole): AsyncGenerator<Bytes> {
    const parts: Bytes[] = [];
    let length = 0;
    for await (const part of partsOf(whole)) {
      length += part.length;
      if (length <= CACHE_BYTES) parts.push(part);
      yield part;
    }
    const isJoined = length <= Math.max(JOINED_BYTES, SHORT_PART_BYTES * parts.length);
    const kept = isJoined ? [alone(Buffer.concat(parts))] : parts;
    if (length <= CACHE_BYTES) wholes.set(whole.place, { version: whole.version, parts: kept, length });
  }

  return (whole): Compressed => {
    const known = wholes.get(whole.place);
    if (known?.version !== whole.version) return { body: streamOf(sendAndKeep(whole)) };
    const [first, second] = known.parts;
    return { body: first && !second ? first : streamOf(known.parts), length: known.length };
  };
}

async function deflate({ version, text }: Piece): Promise<Deflated> {
  const plain = Buffer.from(text());
  // This flush ends on a whole byte, and leaves the stream open for the next piece.
  const deflated = await promisify(deflateRaw)(plain, { finishFlush: constants.Z_SYNC_FLUSH });
  return {
    version,
    bytes: alone(deflated),
    textLength: plain.length,
    checksumChange: crc32(plain) ^ checksumAfterZeros(0, plain.length),
  };
}

/** A copy, since a short Buffer is a view of a much larger one, and would keep that in memory. */
function alone(bytes: Buffer): Bytes {
  return new Uint8Array(bytes);
}

function checksumAfterZeros(before: number, count: number): number {
  let checksum = before;
  for (let left = count; left > 0; left -= ZEROS.length) checksum = crc32(ZEROS.subarray(0, left), checksum);
  return checksum;
}

function trailer(checksum: number, textLength: number): Bytes {
  const numbers = Buffer.alloc(8);
  numbers.writeUInt32LE(checksum, 0);
  numbers.writeUInt32LE(textLength % 2 ** 32, 4);
  return Uint8Array.of(...EMPTY_LAST_BLOCK, ...numbers);
}

function streamOf(parts: Iterable<Bytes> | AsyncIterable<Bytes>): ReadableStream<Uint8Array> {
  return NodeStream.from(parts) as ReadableStream<Uint8Array>;
}
