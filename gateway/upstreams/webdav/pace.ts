import { MEGABYTE } from "../../http/body.ts";

const STRIDE_BYTES = 4 * MEGABYTE;

/** For long work on a large file. Await it with the bytes just done, and other requests get their turn. */
export function createPace(): (bytes: number) => Promise<void> | undefined {
  let sincePause = 0;
  return (bytes) => {
    sincePause += bytes;
    if (sincePause < STRIDE_BYTES) return undefined;
    sincePause = 0;
    return new Promise((resolve) => setTimeout(resolve));
  };
}
