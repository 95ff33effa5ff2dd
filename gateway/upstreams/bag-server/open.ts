import type { Part } from "../../../proxy-rules/recipe.ts";
import { serverBagsIn } from "../../config/link-wiki.ts";
import { splitRecipeUrl } from "../../config/recipe-url.ts";
import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import { Connection } from "../connection.ts";
import { MultiWikiServer } from "../mws/server.ts";
import { TiddlyWeb } from "../tiddlyweb/server.ts";
import { BagStore } from "./bag-store.ts";
import { CoreStore } from "./core-store.ts";
import type { BagServer, Scope } from "./server.ts";

/** All the parts of an upstream share one login. */
const servers = new WeakMap<Gate, Map<string, BagServer>>();

/** One part of the server or, if none is given, all its bags that the config has a use for. */
export function openBagStore(config: ServerUpstream, gate: Gate, part?: Part): BagStore | CoreStore {
  const holds = part?.holds;
  if (holds === "core") return new CoreStore();
  const named = serverBagsIn(gate.config.bags, config.name);
  const bags = gate.config.bags.filter(({ upstream }) => upstream === config.name);
  const usesRest = named.length === 0 || bags.some(({ selector }) => selector?.bag === undefined);
  const scope: Scope = (bag) => {
    if (holds === undefined) return usesRest || named.includes(bag);
    return holds === "rest" ? !named.includes(bag) : holds.bag === bag;
  };
  // With the wrong type, the url still ends in the other server's way of naming a recipe.
  const { root } = splitRecipeUrl(config);
  const otherType = config.type === "mws" ? "tiddlyweb" : "mws";
  const url = root === config.url ? splitRecipeUrl({ ...config, type: otherType }).root : root;
  return new BagStore(serverOf(config, gate, named), scope, new Connection({ ...config, url }, gate));
}

function serverOf(config: ServerUpstream, gate: Gate, named: readonly string[]): BagServer {
  const known = servers.get(gate) ?? new Map<string, BagServer>();
  servers.set(gate, known);
  const Server = config.type === "mws" ? MultiWikiServer : TiddlyWeb;
  const server = known.get(config.name) ?? new Server(config, gate, named);
  known.set(config.name, server);
  return server;
}
