import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../../gateway/http/body.ts";

/** The room grows with the wikis, so that small ones cannot fill what only large ones need. */
const LEAST_BYTES = 16 * MEGABYTE;
const REPLIES_PER_WIKI = 3;
const MOST_BYTES = 256 * MEGABYTE;
const OVERHEAD_BYTES = 512;

export interface Part {
  readonly key: string;
  readonly bytes: Uint8Array<ArrayBuffer>;
}

/** Compressed parts of replies. When it is full, the one that was used least recently goes. */
export class KeptParts {
  readonly #parts = new LRUCache<string, Part>({
    maxSize: MOST_BYTES,
    sizeCalculation: ({ key, bytes }) => OVERHEAD_BYTES + 2 * key.length + bytes.length,
  });
  readonly #longestReplies = new Map<string, number>();
  #room = LEAST_BYTES;

  makeRoomForReply(wiki: string, length: number): void {
    const longest = this.#longestReplies.get(wiki) ?? 0;
    if (length <= longest) return;
    this.#longestReplies.set(wiki, length);
    this.#room += REPLIES_PER_WIKI * (length - longest);
  }

  get(key: string): Part | undefined {
    return this.#parts.get(key);
  }

  keep(part: Part): void {
    this.#parts.set(part.key, part);
    while (this.#parts.calculatedSize > this.#room) this.#parts.pop();
  }

  drop({ key }: Part): void {
    this.#parts.delete(key);
  }
}
