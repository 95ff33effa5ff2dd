import type { GateContext } from "../context.ts";
import { SANDBOX_HEADERS } from "../http/sandbox.ts";
import { streamFrom } from "../http/stream-from.ts";
import type { Platform } from "../platform.ts";
import { isSafeMethod } from "./admit.ts";
import type { Source, Visit } from "./wiki.ts";

// Lists of what may cross, so that no cookie, identity header or Basic challenge ever does.
const REQUEST_HEADERS = [
  "Accept",
  "Content-Type",
  "If-Match",
  "If-None-Match",
  "If-Range",
  "Range",
  "X-Requested-With",
];
const REPLY_HEADERS = [
  "Accept-Ranges",
  "Content-Disposition",
  "Content-Length",
  "Content-Range",
  "Content-Type",
  "ETag",
  "Last-Modified",
];

/** Streams a request that has been judged to the upstream, and the reply back in a sandbox. */
export async function relay(
  c: GateContext,
  { wiki, user }: Visit,
  { upstream }: Source,
  segments: readonly string[],
  query = "",
): Promise<Response> {
  const reply = await upstream.relay({
    segments,
    query,
    // A stock server has no HEAD routes. Hono drops the body.
    method: c.req.method === "HEAD" ? "GET" : c.req.method,
    headers: pick(c.req.raw.headers, REQUEST_HEADERS),
    body: isSafeMethod(c.req.method) ? undefined : (c.req.raw.body ?? undefined),
    actor: user,
  });

  const headers = pick(reply.headers, REPLY_HEADERS);
  for (const [name, value] of Object.entries(SANDBOX_HEADERS)) headers.set(name, value);
  // Browsers refuse to show a sandboxed PDF, and their viewers keep its scripts off the origin anyway.
  if (headers.get("Content-Type") === "application/pdf") headers.delete("Content-Security-Policy");
  headers.set("Cache-Control", "private, no-cache");
  const location = reply.headers.get("Location");
  if (location) headers.set("Location", location.replace(/^\/(?!\/)/, wiki.path));
  if (c.req.method === "HEAD") await reply.body?.cancel();
  const body = c.req.method === "HEAD" ? null : reply.body;
  return new Response(body && hangUpOnFailure(c, wiki.gate.platform, body), {
    status: reply.status,
    headers,
  });
}

/** Once a reply has begun, only a dropped connection can tell the client that it is not whole. */
function hangUpOnFailure(
  c: GateContext,
  platform: Platform,
  body: ReadableStream<Uint8Array>,
): ReadableStream<Uint8Array> {
  if (!platform.hangUp) return body;
  const reader = body.getReader();
  async function next(): Promise<IteratorResult<Uint8Array>> {
    try {
      return await reader.read();
    } catch (error) {
      const details = { code: "upstream_unreachable", cause: String(error), requestId: c.get("requestId") };
      platform.log("warn", "A wiki server broke off its reply.", details);
      if (!platform.hangUp?.(c)) throw error;
      return { done: true, value: undefined };
    }
  }
  return streamFrom({ next }, () => reader.cancel());
}

/** Asks the wiki's upstreams from the last to the first, until one has something at that path. */
export async function firstFound(
  sources: readonly Source[],
  ask: (source: Source) => Promise<Response | undefined>,
): Promise<Response | undefined> {
  for (const source of sources.toReversed()) {
    const reply = await ask(source);
    if (reply && reply.status !== 404) return reply;
    await reply?.body?.cancel();
  }
  return undefined;
}

function pick(from: Headers, names: readonly string[]): Headers {
  const headers = new Headers();
  for (const name of names) {
    const value = from.get(name);
    if (value !== null) headers.set(name, value);
  }
  return headers;
}
