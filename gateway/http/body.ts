import { Problem } from "./problem.ts";

/** A reply, or with a `method` a request. */
export interface Message {
  readonly method?: string | undefined;
  readonly headers: Headers;
  readonly body: AsyncIterable<Uint8Array> | null;
}

/**
 * Reads a whole body, and stops as soon as it outgrows `limit`, whether or not it stated its length.
 *
 * @example await readBody(request, 1024, () => new Problem(413, "too_large", "At most 1 kB."));
 */
export async function readBody(
  message: Message,
  limit: number,
  tooLarge: () => Error,
): Promise<Uint8Array<ArrayBuffer>> {
  if (Number(message.headers.get("Content-Length")) > limit) throw tooLarge();
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of message.body ?? []) {
      size += chunk.byteLength;
      if (size > limit) break;
      chunks.push(chunk);
    }
  } catch (cause) {
    if (message.method === undefined) throw cause;
    // A phone that loses its network is no failure of the gateway's.
    throw new Problem(400, "body_incomplete", "The request broke off before its end.", { cause });
  }
  if (size > limit) throw tooLarge();
  return joinChunks(chunks, size);
}

export function joinChunks(chunks: readonly Uint8Array[], size: number): Uint8Array<ArrayBuffer> {
  const [first] = chunks;
  // Most replies arrive in one piece. A copy only pays if that piece would keep much else in memory.
  if (first?.byteLength === size && first.buffer.byteLength < 1.1 * size)
    return first as Uint8Array<ArrayBuffer>;
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.byteLength;
  }
  return bytes;
}

export const MEGABYTE = 1024 * 1024;

/** A size as the config and the manual spell it. */
export function inMegabytes(bytes: number): string {
  return `${Number((bytes / MEGABYTE).toPrecision(4))} MB`;
}
