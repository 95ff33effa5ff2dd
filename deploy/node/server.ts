import { once } from "node:events";
import { createServer, type Server, type ServerOptions, type ServerResponse } from "node:http";
import { type AddressInfo, isIPv6, Server as NetServer } from "node:net";
import { getRequestListener, type HttpBindings } from "@hono/node-server";
import type { Context } from "hono";
import type { Config } from "../../gateway/config/types.ts";
import { createGateway } from "../../gateway/create-gateway.ts";
import type { Platform } from "../../gateway/platform.ts";
import { type InFlight, trackInFlight } from "./in-flight.ts";
import { lingerAfter } from "./linger.ts";

const HTTP_OPTIONS: ServerOptions = {
  // A long title is in the URL, encoded, and may be in Referer as well.
  maxHeaderSize: 64 * 1024,
  // Longer than a reverse proxy keeps an idle connection, so that the proxy is the one to close it.
  keepAliveTimeout: 125_000,
  // Enough for the largest tiddler over a slow mobile link.
  requestTimeout: 15 * 60_000,
};
/** A client that stops reading would otherwise keep its socket, and the upstream's, for ever. */
const SILENCE_MS = 5 * 60_000;
/** How long `close` waits for the requests in flight. */
const CLOSE_GRACE_MS = 30_000;

export interface RunningServer {
  readonly url: string;
  /** Stops listening, finishes the requests in flight, then drops the connections that are left. */
  close(): Promise<void>;
}

/** Serves the gateway. If it cannot listen, it rejects with Node's own error, such as `EADDRINUSE`. */
export async function startServer(config: Config, platform: Platform): Promise<RunningServer> {
  const { host } = config.server.listen;
  const server = createServer(HTTP_OPTIONS);
  server.timeout = SILENCE_MS + Math.max(config.limits.upstreamMs, config.limits.fetchMs);
  const inFlight = trackInFlight(server);
  await once(server.listen(config.server.listen.port, host), "listening");
  const { port } = server.address() as AddressInfo;
  const authority = `${isIPv6(host) ? `[${host}]` : host}:${port}`;

  try {
    const gateway = createGateway(
      { ...config, server: { ...config.server, listen: { host, port } } },
      { ...platform, headerNames },
    );
    const answer = async (request: Request, bindings: HttpBindings): Promise<Response> => {
      const { incoming, outgoing } = bindings;
      const response = await gateway.fetch(request, bindings);
      if (response.status < 400 || incoming.complete) return response;
      // Waiting for the end of a refused upload is no reason to put off a shutdown.
      inFlight.remove(outgoing);
      return lingerAfter(response, incoming);
    };
    const listener = getRequestListener((request, bindings) => answer(request, bindings as HttpBindings), {
      // For HTTP/1.0 health checks, which send no Host.
      hostname: authority,
    });
    // Node keeps the address once it has been read. A socket that is gone by the time of its request has none.
    server.on("connection", (socket) => socket.remoteAddress);
    server.on("request", async (incoming, outgoing) => {
      inFlight.add(outgoing);
      // Requests that came in together then go through each step together, as with `nextTurn`.
      await platform.database.nextLook?.();
      listener(incoming, outgoing);
    });
  } catch (error) {
    server.close();
    throw error;
  }
  server.on("error", (error) =>
    platform.log("error", "Cannot accept a connection", { cause: error.message }),
  );

  let closing: Promise<void> | undefined;
  return { url: `http://${authority}`, close: () => (closing ??= shutDown(server, inFlight)) };
}

/** Only where no other app stands in front, whose middleware could have changed the headers. */
function headerNames(context: Context<{ Bindings: HttpBindings }>): string[] {
  return Object.keys(context.env.incoming.headers);
}

async function shutDown(server: Server, inFlight: InFlight): Promise<void> {
  // Not http's own `close`, which takes a connection for idle while a large reply is still being sent on it.
  const closed = new Promise((resolve) => NetServer.prototype.close.call(server, resolve));
  const deadline = setTimeout(() => server.closeAllConnections(), CLOSE_GRACE_MS);
  server.prependListener("request", (_, response) => endConnectionAfter(response));
  inFlight.list().forEach(endConnectionAfter);
  await Promise.race([closed, inFlight.ended()]);
  clearTimeout(deadline);
  server.closeAllConnections();
  server.close();
  await closed;
}

function endConnectionAfter(response: ServerResponse): void {
  response.shouldKeepAlive = false;
}
