import { type DialTarget, guardByName } from "../../gateway/fetch/dial.ts";
import { hasCredentials } from "../../proxy-rules/fetch-headers.ts";

/**
 * A Worker cannot see what a name resolves to. It need not: with `global_fetch_strictly_public`,
 * Cloudflare connects to public addresses only.
 */
export const dialTarget: DialTarget = async (url, { method, headers, body, guard, abort }, receiver) => {
  guardByName(url, guard);
  // Cloudflare's own cache goes by address, and would hand one caller's reply to the next.
  const cache = hasCredentials(headers) ? "no-store" : undefined;
  const response = await fetch(url, {
    method,
    headers,
    body,
    signal: abort.signal,
    cache,
    redirect: "manual",
  });
  receiver.begin(response.status, Object.fromEntries(response.headers));
  for await (const chunk of inflate(response) ?? []) receiver.add(chunk);
};

/** The runtime inflates gzip and br by itself, but not deflate. */
function inflate({ headers, body }: Response): ReadableStream<Uint8Array> | null {
  const isDeflated = headers.get("Content-Encoding")?.toLowerCase() === "deflate";
  return body && isDeflated ? body.pipeThrough(new DecompressionStream("deflate")) : body;
}
