/** What `import ... from "tiddlygate"` gives. It runs on Node and on Workers. */
export { parseConfig } from "./config/parse.ts";
export type { Config } from "./config/types.ts";
export { createGateway } from "./create-gateway.ts";
export type { Platform } from "./platform.ts";
