import { exposedHeaders, type HeaderMap, replyHeaders } from "../../proxy-rules/fetch-headers.ts";
import type { Gate, GateContext } from "../context.ts";
import { acceptsGzip } from "../http/accepts-gzip.ts";
import { plainResponse } from "../http/plain-response.ts";
import { crossOriginHeaders } from "./cors.ts";
import type { Fetched } from "./fetcher.ts";
import { gzippedIfReady } from "./gzipped.ts";
import type { Relayed, Reply } from "./hop.ts";
import { toUtf8 } from "./text.ts";

const BODILESS_STATUSES = [204, 205, 304];

/** By a reply's own headers, so each lasts as long as the cache keeps that reply. */
const prepared = new WeakMap<HeaderMap, Relayed>();

/** A target's reply as the caller gets it. */
export function relay({ platform }: Gate, c: GateContext, reply: Fetched): Response {
  const { status } = reply;
  // A part of a text may begin in mid-character, and its range counts the target's bytes.
  const isRaw = status === 206 || c.req.header("x-gate-binary") === "yes";
  const plain = isRaw ? prepare(reply, (content) => content) : prepareText(reply);
  const mayCompress = platform.gzip && prepared.get(reply.headers) === plain && acceptsGzip(c);
  const { bytes, headers } = mayCompress ? gzippedIfReady(plain) : plain;
  return plainResponse(c, BODILESS_STATUSES.includes(status) ? null : bytes, status, headers);
}

function prepareText(reply: Fetched): Relayed {
  if (!reply.isFromCache) return prepare(reply, toUtf8);
  const known = prepared.get(reply.headers);
  if (known) return known;
  const relayed = prepare(reply, toUtf8);
  // A converted copy would be memory that the cache has not counted.
  if (relayed.bytes.buffer === reply.bytes.buffer) prepared.set(reply.headers, relayed);
  return relayed;
}

function prepare(reply: Reply, convert: typeof toUtf8): Relayed {
  const { bytes, type } = convert({
    bytes: reply.bytes,
    type: reply.headers["content-type"] ?? "application/octet-stream",
  });
  const headers = Object.assign(replyHeaders(reply.headers), exposedHeaders(reply.headers), {
    "content-type": type,
  });
  return { bytes, headers: Object.assign(headers, crossOriginHeaders(Object.keys(headers))) };
}
