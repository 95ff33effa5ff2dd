import type { GateContext } from "../context.ts";
import { hangUpOnFailure } from "../http/hang-up.ts";
import { Problem } from "../http/problem.ts";
import { SANDBOX_HEADERS } from "../http/sandbox.ts";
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
  return new Response(body && hangUpOnFailure(c, wiki.gate.platform, body, brokeOff), {
    status: reply.status,
    headers,
  });
}

function brokeOff(cause: unknown): Problem {
  return new Problem(502, "upstream_unreachable", "A wiki server broke off its reply.", { cause });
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
