/** What `import ... from "tiddlygate/node"` gives. */
export { createNodePlatform, type NodePlatform } from "./platform.ts";
