import type { Handler } from "hono";
import { plugin } from "../plugin/packed.ts";

/** The plugin as a file that any wiki imports. Wikis elsewhere also ask for it to see that the gateway is up. */
export const pluginFile: Handler = (c) =>
  c.json([plugin], 200, {
    "Content-Disposition": 'attachment; filename="tiddlygate.json"',
    "Access-Control-Allow-Origin": "*",
    "Cache-Control": "no-cache",
    "X-Content-Type-Options": "nosniff",
  });
