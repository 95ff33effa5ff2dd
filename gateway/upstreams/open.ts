import type { Objection } from "../../proxy-rules/layers.ts";
import type { Layer, Part } from "../../proxy-rules/recipe.ts";
import { serverBagsIn } from "../config/link-wiki.ts";
import { type Config, hasOwnBags, type UpstreamConfig } from "../config/types.ts";
import type { Gate } from "../context.ts";
import { openBagStore } from "./bag-server/open.ts";
import { Connection } from "./connection.ts";
import { StandInCore } from "./stand-in-core.ts";
import { FolderServer } from "./tiddlywiki/folder-server.ts";
import { TiddlyWikiServer } from "./tiddlywiki/server.ts";
import type { Upstream } from "./upstream.ts";
import { openWebDav } from "./webdav/open.ts";

export interface OpenUpstream extends Upstream {
  /** Absent where the server takes any tiddler. `exists` is whether this upstream has the title already. */
  objection?(exists: boolean): Promise<Objection>;
  /** What its owner should know at the start, if anything. `check` says it too. */
  notice?(): Promise<string | undefined>;
}

/** All of an upstream, or one part of a server that has bags of its own. */
export function openUpstream(config: UpstreamConfig, gate: Gate, part?: Part): OpenUpstream {
  if ("folder" in config) {
    throw new Error(`upstreams.${config.name}: only the tiddlygate command can run a folder. Give a url.`);
  }
  if ("file" in config) {
    const file = gate.platform.openFile?.(config, gate);
    if (!file) throw new Error(`upstreams.${config.name}: only Node can open a file. Give a url.`);
    return new StandInCore(file);
  }
  if (hasOwnBags(config)) return openBagStore(config, gate, part);
  if (config.type === "webdav") return new StandInCore(openWebDav(config, gate));
  const Server = config.isFolder ? FolderServer : TiddlyWikiServer;
  return new StandInCore(new Server(new Connection(config, gate)));
}

export function openLayer({ upstream, part }: Layer, gate: Gate): OpenUpstream {
  const config = gate.config.upstreams.find(({ name }) => name === upstream);
  if (!config) throw new Error(`There is no upstream "${upstream}".`);
  return openUpstream(config, gate, part);
}

/** The name under which the database has a layer's history and changes. */
export function storeNameOf({ upstream, part }: Layer, { bags }: Config): string {
  if (!part) return upstream;
  if (part.holds === "core") return `${upstream} core`;
  if (part.holds !== "rest") return `${upstream} bag ${JSON.stringify(part.holds.bag)}`;
  // Once a bag is named, and so guarded, its earlier versions must not stay readable among the rest.
  return `${upstream} without ${JSON.stringify(serverBagsIn(bags, upstream).sort())}`;
}
