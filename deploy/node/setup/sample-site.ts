import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import type { DialTarget } from "../../../gateway/fetch/dial.ts";

/** What the demo wiki and its fetch rule call the site. The name is reserved, so it leads nowhere else. */
const SAMPLE_ORIGIN = "http://samples.example";

/**
 * Serves a folder on a free loopback port for as long as `use` takes. `reroute` makes a dialler that finds
 * the site by its name, so the addresses in the wiki hold whichever port it got.
 */
export async function withSampleSite(
  folder: string,
  use: (reroute: (dial: DialTarget) => DialTarget) => Promise<void>,
): Promise<void> {
  const site = new Hono().get(
    "*",
    (c, next) => {
      // So that an edited sample shows at the next refresh.
      c.header("Cache-Control", "no-cache");
      return next();
    },
    serveStatic({ root: folder }),
  );
  const server = createServer(getRequestListener(site.fetch, { overrideGlobalObjects: false }));
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;

  function locate(url: URL): URL {
    if (url.origin !== SAMPLE_ORIGIN) return url;
    return new URL(`http://127.0.0.1:${port}${url.pathname}${url.search}`);
  }

  try {
    await use((dial) => (url, request, receiver) => dial(locate(url), request, receiver));
  } finally {
    server.close();
    server.closeAllConnections();
  }
}
