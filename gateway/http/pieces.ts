// Long replies are written in pieces, so that a change makes work for one piece and not for the whole.
import type { GateContext } from "../context.ts";
import { acceptsGzip } from "./accepts-gzip.ts";
import { streamText } from "./stream-text.ts";

export interface Piece {
  /** Of one form, the same version is the same text. */
  readonly form: string;
  readonly version: string;
  text(): string;
}

export interface Whole {
  readonly wiki: string;
  /** A reply takes the place of an earlier one of this name. */
  readonly place: string;
  /** Of one place, the same version is the same text. */
  readonly version: string;
  pieces(): Iterable<Piece>;
}

export interface Compressed {
  readonly body: Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array>;
  readonly length?: number;
}

export type Gzip = (whole: Whole) => Compressed;

export function textPiece(text: string): Piece {
  return { form: "text", version: text, text: () => text };
}

/** A browser may keep the reply, but must ask before each use. The version is its ETag. */
export function sendWhole(
  c: GateContext,
  gzip: Gzip | undefined,
  whole: Whole,
  headers: Record<string, string>,
): Response {
  const cacheable = {
    ...headers,
    ETag: `W/"${whole.version}"`,
    "Cache-Control": "private, no-cache",
    Vary: "Accept-Encoding",
  };
  if (isKnownToClient(c, whole.version)) return c.body(null, 304, cacheable);
  if (c.req.method === "HEAD") return c.body(null, 200, cacheable);
  if (!gzip || !acceptsGzip(c)) return c.body(streamText(textsOf(whole)), 200, cacheable);
  const { body, length } = gzip(whole);
  const framing = length === undefined ? undefined : { "Content-Length": String(length) };
  return c.body(body, 200, { ...cacheable, ...framing, "Content-Encoding": "gzip" });
}

/** A proxy that compresses may weaken an ETag, or add the name of its encoding. */
export function isKnownToClient(c: GateContext, version: string): boolean {
  const tags = c.req.header("if-none-match")?.split(",") ?? [];
  return tags.some((tag) => tag.trim().replace(/^(W\/)?"|(-(gzip|br|zstd))?"$/g, "") === version);
}

function* textsOf(whole: Whole): Generator<string> {
  for (const piece of whole.pieces()) yield piece.text();
}
