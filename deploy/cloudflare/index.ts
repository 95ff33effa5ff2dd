/** What `import ... from "tiddlygate/cloudflare"` gives. */
export { createCloudflarePlatform } from "./platform.ts";
