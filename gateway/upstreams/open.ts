import type { UpstreamConfig } from "../config/types.ts";
import type { Gate } from "../context.ts";
import { Connection } from "./connection.ts";
import { TiddlyWikiServer } from "./tiddlywiki/server.ts";
import type { Upstream } from "./upstream.ts";
import { openWebDav } from "./webdav/open.ts";

export function openUpstream(config: UpstreamConfig, gate: Gate): Upstream {
  if ("folder" in config) {
    throw new Error(`upstreams.${config.name}: only the tiddlygate command can run a folder. Give a url.`);
  }
  if (config.type === "webdav") return openWebDav(config, gate);
  return new TiddlyWikiServer(new Connection(config, gate));
}
