import { pipeline, Readable } from "node:stream";
import type { ReadableStream as NodeReadableStream } from "node:stream/web";
import { Agent, type Dispatcher } from "undici";
import type { Platform, UpstreamRequest } from "../../gateway/platform.ts";
import { decoderFor } from "./decoders.ts";
import { finishReply } from "./finish-reply.ts";

/** Well below the 5 s after which Node and Apache close an idle connection. */
const IDLE_MS = 2000;
const CONNECTION_DROPPED = new Set(["ECONNRESET", "EPIPE", "UND_ERR_SOCKET"]);
const BODILESS_STATUSES = new Set([204, 205, 304]);

interface UpstreamClient extends Pick<Platform, "fetchUpstream"> {
  close(): Promise<void>;
}

/** Uses undici directly, since `fetch` refuses ports such as 6000 and 10080 on which a wiki may listen. */
export function createUpstreamClient(): UpstreamClient {
  // The caller's signal is the time limit.
  const agentWith = (options: Agent.Options) =>
    new Agent({ headersTimeout: 0, ...options }).compose(finishReply);
  const pooled = agentWith({ keepAliveTimeout: IDLE_MS, keepAliveMaxTimeout: IDLE_MS });
  const unpooled = agentWith({ pipelining: 0 });

  // A wiki that was busy rendering may close a kept connection with our request waiting on it.
  // A read can be sent again. A write cannot, so it never takes that risk.
  async function exchange(url: URL, request: UpstreamRequest): Promise<Dispatcher.ResponseData> {
    if (request.method !== "GET" && request.method !== "HEAD") return send(unpooled, url, request);
    try {
      return await send(pooled, url, request);
    } catch (error) {
      if (!CONNECTION_DROPPED.has((error as NodeJS.ErrnoException).code ?? "")) throw error;
      return send(unpooled, url, request);
    }
  }

  return {
    fetchUpstream: async (url, request) => toResponse(request.method, await exchange(url, request)),
    async close() {
      await Promise.all([pooled.destroy(), unpooled.destroy()]);
    },
  };
}

function send(agent: Dispatcher, url: URL, request: UpstreamRequest): Promise<Dispatcher.ResponseData> {
  const { method, headers, body, signal } = request;
  return agent.request({
    origin: url.origin,
    path: url.pathname + url.search,
    method,
    headers: Object.fromEntries(headers),
    body: body instanceof ReadableStream ? Readable.fromWeb(body as NodeReadableStream) : (body ?? null),
    signal,
  });
}

function toResponse(method: string, reply: Dispatcher.ResponseData): Response {
  const status = reply.statusCode;
  const headers = new Headers();
  for (const [name, values] of Object.entries(reply.headers)) {
    for (const value of [values ?? []].flat()) headers.append(name, value);
  }
  const decoder = decoderFor(headers.get("Content-Encoding"));
  if (decoder) {
    headers.delete("Content-Encoding");
    headers.delete("Content-Length");
  }
  if (method === "HEAD" || BODILESS_STATUSES.has(status)) {
    reply.body.on("error", ignore).resume();
    return new Response(null, { status, headers });
  }
  // A failure of either stream reaches the reader through the last one.
  const body = decoder ? pipeline(reply.body, decoder(), ignore) : reply.body;
  return new Response(toWebStream(body), { status, headers });
}

/** Node 20's `Readable.toWeb` can throw outside any handler when it is cancelled, and buffers far ahead. */
function toWebStream(source: Readable): ReadableStream<Uint8Array> {
  const chunks = source.on("error", ignore)[Symbol.asyncIterator]();
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(value);
    },
    cancel: () => void source.destroy(),
  });
}

function ignore(): void {}
