import { type DialTarget, guardByName } from "../../gateway/fetch/dial.ts";

/**
 * A Worker cannot see what a name resolves to. It need not: with `global_fetch_strictly_public`,
 * Cloudflare connects to public addresses only.
 */
export const dialTarget: DialTarget = async (url, { method, headers, body, guard, signal }) => {
  guardByName(url, guard);
  const response = await fetch(url, { method, headers, body, signal, redirect: "manual" });
  return { status: response.status, headers: response.headers, body: inflate(response) };
};

/** The runtime inflates gzip and br by itself, but not deflate. */
function inflate({ headers, body }: Response): ReadableStream<Uint8Array> | null {
  const isDeflated = headers.get("Content-Encoding")?.toLowerCase() === "deflate";
  return body && isDeflated ? body.pipeThrough(new DecompressionStream("deflate")) : body;
}
