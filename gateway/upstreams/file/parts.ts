import * as base64url from "jose/base64url";
import { MEGABYTE } from "../../http/body.ts";

export interface Part {
  readonly bytes: Uint8Array<ArrayBuffer>;
  readonly hash: string;
}

const LINE_FEED = 0x0a;
const LONG_BYTES = 32 * 1024;
/** As base64, it still fits a row of D1. */
const LARGEST_BYTES = MEGABYTE;
const LINES_PER_CUT = 61;

/**
 * Cuts a file where its own lines say, and not at fixed offsets. An edit then changes the parts around it and
 * leaves the others as they were, so that versions can share them.
 */
export async function cutIntoParts(file: Uint8Array<ArrayBuffer>): Promise<Part[]> {
  const parts: Part[] = [];
  for (let start = 0; start < file.length; ) {
    const ahead = file.subarray(start, start + LARGEST_BYTES);
    const bytes = ahead.subarray(0, findCut(ahead));
    const digest = await crypto.subtle.digest("SHA-256", bytes);
    parts.push({ bytes, hash: base64url.encode(new Uint8Array(digest)) });
    start += bytes.length;
  }
  return parts;
}

/** Around a long line, such as a plugin or an image, or after one whose length happens to fit. */
function findCut(bytes: Uint8Array): number {
  for (let start = 0; start < bytes.length; ) {
    const end = bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;
    if (end - start >= LONG_BYTES) return start || end;
    if (end >= LONG_BYTES && (end - start) % LINES_PER_CUT === 0) return end;
    start = end;
  }
  return bytes.length;
}
