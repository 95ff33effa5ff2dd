// One gzip stream from pieces that were each deflated alone, off the main thread, and are kept for next time.
import { ReadableStream as NodeStream } from "node:stream/web";
import { promisify } from "node:util";
import { constants, deflateRaw } from "node:zlib";
import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../../gateway/http/body.ts";
import type { Compressed, Gzip, Piece, Whole } from "../../gateway/http/pieces.ts";
import { appendChecksum, type Checksum, checksumOf } from "./crc.ts";
import { KeptParts, type Part } from "./kept-parts.ts";

const REPLIES_BYTES = 4 * MEGABYTE;
const BYTES_PER_REPLY = 512;
const BYTES_PER_REFERENCE = 40;

/** A reply up to this size is joined, and then sent in one write. A longer one shares its parts with others. */
const JOINED_BYTES = MEGABYTE;
/** A long list is joined all the same, since a write for each of its short parts would cost more than its bytes. */
const SHORT_PART_BYTES = 8 * 1024;

/** RFC 1952: deflate, with no name, time or system. */
const HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 0xff);
const EMPTY_LAST_BLOCK = [3, 0];

type Bytes = Uint8Array<ArrayBuffer>;

interface Deflated extends Part {
  readonly textLength: number;
  readonly checksum: Checksum;
}

/** How a reply was last sent. It holds its parts weakly, so that they count against one limit only. */
interface Reply {
  readonly version: string;
  readonly pieces: readonly WeakRef<Part>[];
  readonly trailer: Bytes;
  readonly joined: WeakRef<Part> | undefined;
  readonly length: number;
}

export function createGzip(): Gzip {
  const kept = new KeptParts();
  const replies = new LRUCache<string, Reply>({
    maxSize: REPLIES_BYTES,
    sizeCalculation: ({ pieces }, place) =>
      BYTES_PER_REPLY + 2 * place.length + BYTES_PER_REFERENCE * pieces.length,
  });
  const underWay = new Map<string, Promise<Deflated>>();

  function deflateOnce({ form, version, text }: Piece): Deflated | Promise<Deflated> {
    const key = `piece/${form}/${version}`;
    const known = (kept.get(key) as Deflated | undefined) ?? underWay.get(key);
    if (known) return known;
    const work = deflate(key, text())
      .then((deflated) => {
        kept.keep(deflated);
        return deflated;
      })
      .finally(() => underWay.delete(key));
    underWay.set(key, work);
    return work;
  }

  async function* sendAndKeep(whole: Whole): AsyncGenerator<Bytes> {
    const pieces: WeakRef<Part>[] = [];
    let checksum = 0;
    let textLength = 0;
    let length = HEADER.length;
    yield HEADER;
    for (const piece of whole.pieces()) {
      const deflated = await deflateOnce(piece);
      pieces.push(new WeakRef(deflated));
      checksum = appendChecksum(checksum, deflated.checksum);
      textLength += deflated.textLength;
      length += deflated.bytes.length;
      kept.makeRoomForReply(whole.wiki, length);
      yield deflated.bytes;
    }
    const trailer = trailerOf(checksum, textLength);
    remember(whole, {
      version: whole.version,
      pieces,
      trailer,
      joined: undefined,
      length: length + trailer.length,
    });
    yield trailer;
  }

  function remember({ place }: Whole, reply: Reply): void {
    // What has left one user's reply has, as a rule, left everyone's.
    const earlier = replies.get(place);
    const current = new Set(reply.pieces.map((piece) => piece.deref()));
    for (const reference of [earlier?.joined, ...(earlier?.pieces ?? [])]) {
      const part = reference?.deref();
      if (part && !current.has(part)) kept.drop(part);
    }
    const isShort = reply.length <= Math.max(JOINED_BYTES, SHORT_PART_BYTES * reply.pieces.length);
    const parts = isShort ? partsOf(reply) : undefined;
    const joined = parts && { key: `whole/${place}`, bytes: alone(Buffer.concat(parts)) };
    if (joined) kept.keep(joined);
    replies.set(place, { ...reply, joined: joined && new WeakRef(joined) });
  }

  /** Undefined if the cache has dropped it. */
  function bytesOf(reference: WeakRef<Part> | undefined): Bytes | undefined {
    const part = reference?.deref();
    return part && kept.get(part.key) === part ? part.bytes : undefined;
  }

  function partsOf({ pieces, trailer }: Reply): Bytes[] | undefined {
    const middle = pieces.map(bytesOf);
    return middle.every((bytes) => bytes !== undefined) ? [HEADER, ...middle, trailer] : undefined;
  }

  function sendAgain(reply: Reply): Compressed | undefined {
    const joined = bytesOf(reply.joined);
    if (joined) return { body: joined, length: reply.length };
    const parts = partsOf(reply);
    return parts && { body: streamOf(parts), length: reply.length };
  }

  return (whole): Compressed => {
    const reply = replies.get(whole.place);
    const again = reply?.version === whole.version ? sendAgain(reply) : undefined;
    return again ?? { body: streamOf(sendAndKeep(whole)) };
  };
}

async function deflate(key: string, text: string): Promise<Deflated> {
  const plain = Buffer.from(text);
  // This flush ends on a whole byte, and leaves the stream open for the next piece.
  const deflated = await promisify(deflateRaw)(plain, { finishFlush: constants.Z_SYNC_FLUSH });
  return {
    key,
    bytes: alone(deflated),
    textLength: plain.length,
    checksum: checksumOf(plain),
  };
}

/** A copy, since a short Buffer is a view of a much larger one, and would keep that in memory. */
function alone(bytes: Buffer): Bytes {
  return new Uint8Array(bytes);
}

function trailerOf(checksum: number, textLength: number): Bytes {
  const numbers = Buffer.alloc(8);
  numbers.writeUInt32LE(checksum, 0);
  numbers.writeUInt32LE(textLength % 2 ** 32, 4);
  return Uint8Array.of(...EMPTY_LAST_BLOCK, ...numbers);
}

function streamOf(parts: Iterable<Bytes> | AsyncIterable<Bytes>): ReadableStream<Uint8Array> {
  return NodeStream.from(parts) as ReadableStream<Uint8Array>;
}
