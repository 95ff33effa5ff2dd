import { once } from "node:events";
import { request as httpRequest } from "node:http";
import { request as httpsRequest } from "node:https";
import { Readable } from "node:stream";
import { gunzipSync } from "node:zlib";

export const ACCEPTS_GZIP = { "Accept-Encoding": "gzip" };

const BODILESS_STATUSES = [204, 205, 304];

/**
 * Like `fetch`, but the path goes out untouched, redirects are not followed, the body is not decoded, and
 * only framing (Host, Connection, the body's length) is added to the headers. As with `fetch`, a form states
 * its own type, and a stream or an iterator goes chunked. `localAddress` picks the loopback source address,
 * and `ca` is the certificate to trust.
 */
export async function sendRequest(url, path, init = {}) {
  const { method = "GET", localAddress, signal, ca } = init;
  const headers = headerObject(init.headers);
  const send = new URL(url).protocol === "https:" ? httpsRequest : httpRequest;
  const outgoing = send(url, {
    method,
    path,
    headers,
    localAddress,
    signal,
    ca,
    agent: false,
    maxHeaderSize: 64 * 1024,
  });
  const answered = once(outgoing, "response");
  // An upload may break off after its refusal has arrived.
  outgoing.on("error", () => {});
  const [[incoming]] = await Promise.all([answered, sendBody(outgoing, init.body)]);

  const received = new Headers();
  for (const [name, values] of Object.entries(incoming.headersDistinct)) {
    for (const value of values) received.append(name, value);
  }
  const status = incoming.statusCode;
  const bodiless = method === "HEAD" || BODILESS_STATUSES.includes(status);
  if (bodiless) incoming.resume();
  return new Response(bodiless ? null : ReadableStream.from(incoming), { status, headers: received });
}

/** The body, inflated if need be. A wrong checksum or length throws. */
export async function textOf(response) {
  if (response.headers.get("Content-Encoding") !== "gzip") return response.text();
  return gunzipSync(await response.arrayBuffer()).toString();
}

/** Takes an object, pairs or a `Headers`. A header whose value is undefined is not sent. */
export function headerObject(headers = {}) {
  const pairs = Symbol.iterator in headers ? [...headers] : Object.entries(headers);
  return Object.fromEntries(pairs.filter(([, value]) => value !== undefined));
}

async function sendBody(outgoing, body) {
  if (body === undefined || body === null) return void outgoing.end();
  if (body[Symbol.asyncIterator] || body.next) {
    if (!outgoing.hasHeader("Content-Length")) outgoing.setHeader("Transfer-Encoding", "chunked");
    outgoing.flushHeaders();
    Readable.from(body)
      .on("error", (error) => outgoing.destroy(error))
      .pipe(outgoing);
    return;
  }
  const encoded = new Response(body);
  const isForm = body instanceof URLSearchParams || body instanceof FormData;
  if (isForm && !outgoing.hasHeader("Content-Type")) {
    outgoing.setHeader("Content-Type", encoded.headers.get("Content-Type"));
  }
  const bytes = Buffer.from(await encoded.arrayBuffer());
  if (!outgoing.hasHeader("Content-Length") && !outgoing.hasHeader("Transfer-Encoding")) {
    outgoing.setHeader("Content-Length", bytes.length);
  }
  outgoing.end(bytes);
}
