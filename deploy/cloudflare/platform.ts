import { waitUntil } from "cloudflare:workers";
import { MEGABYTE } from "../../gateway/http/body.ts";
import type { Platform, UpstreamRequest } from "../../gateway/platform.ts";
import { type D1Binding, openDatabase } from "./database.ts";
import { dialTarget } from "./dial-target.ts";
import type { Service } from "./vpc.ts";

interface CloudflarePlatformOptions {
  readonly database: D1Binding;
  /** By origin, the upstreams that are reached through a binding rather than the internet. */
  readonly services?: ReadonlyMap<string, Service>;
  /** The default writes JSON to the Worker's console. */
  readonly log?: Platform["log"];
}

/**
 * The gateway's platform on Cloudflare Workers.
 *
 * @example const gateway = createGateway(config, createCloudflarePlatform({ database: env.DB }));
 */
export function createCloudflarePlatform(options: CloudflarePlatformOptions): Platform {
  const { database, services, log = logToConsole } = options;
  return {
    database: openDatabase(database),
    fetchUpstream: (url, request) => fetchUpstream(url, request, services?.get(url.origin)),
    dialTarget,
    peerAddress: (context) => context.req.header("CF-Connecting-IP"),
    background(work) {
      waitUntil(
        work.catch((error: unknown) => log("error", "Background work failed", { cause: String(error) })),
      );
    },
    now: () => Date.now(),
    log,
    // A save holds the old file, the new one and their tiddlers, in a Worker's 128 MB.
    wikiFileBytes: 16 * MEGABYTE,
  };
}

const logToConsole: Platform["log"] = (level, message, details) => {
  console[level](JSON.stringify({ ...details, level, message }));
};

async function fetchUpstream(
  url: URL,
  request: UpstreamRequest,
  service: Service = globalThis,
): Promise<Response> {
  // Without `no-store`, Cloudflare's cache would keep a wiki's files, and serve them after they have changed.
  const reply = await service.fetch(url, { ...request, redirect: "manual", cache: "no-store" });
  const encoding = reply.headers.get("Content-Encoding");
  if (encoding !== "gzip" && encoding !== "br" && encoding !== "deflate") return reply;

  // The runtime decodes the first two as the body is read, but leaves the headers that describe the wire.
  const body =
    encoding === "deflate" ? reply.body?.pipeThrough(new DecompressionStream(encoding)) : reply.body;
  const headers = new Headers(reply.headers);
  headers.delete("Content-Encoding");
  headers.delete("Content-Length");
  return new Response(body, { status: reply.status, headers });
}
