import type { Relayed } from "./hop.ts";

const MIN_BYTES = 1024;
/** The copies are not counted by the cache, so this is what bounds them. */
const MAX_SHARE = 0.5;

/** Null while the copy is being made, and for good if it is not worth having. */
const copies = new WeakMap<Relayed, Relayed | null>();

/** A compressed copy of a reply that is sent again and again. Nobody waits for it: until then, they get `plain`. */
export function gzippedIfReady(plain: Relayed): Relayed {
  if (plain.bytes.length < MIN_BYTES) return plain;
  if (!copies.has(plain)) {
    copies.set(plain, null);
    // If this fails, the plain reply is still right.
    keepCopy(plain).catch(() => {});
  }
  return copies.get(plain) ?? plain;
}

async function keepCopy(plain: Relayed): Promise<void> {
  const stream = new Blob([plain.bytes]).stream().pipeThrough(new CompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  if (bytes.length > plain.bytes.length * MAX_SHARE) return;
  copies.set(plain, { bytes, headers: { ...plain.headers, "content-encoding": "gzip" } });
}
