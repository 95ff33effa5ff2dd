import type { User } from "../../auth/users.ts";
import type { Layer } from "../../proxy-rules/recipe.ts";
import type { WikiConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { History } from "../storage/history.ts";
import { Mirror } from "../upstreams/mirror.ts";
import { type OpenUpstream, openLayer, storeNameOf } from "../upstreams/open.ts";
import { WikiCache } from "./cache/shared-view.ts";
import { Recorder } from "./history/recorder.ts";

/** One upstream or one part of it, with all that the gateway keeps of it. Wikis share this. */
interface Store {
  readonly upstream: OpenUpstream;
  readonly mirror: Mirror;
  readonly history: History;
  readonly recorder: Recorder;
}

/** An upstream as one wiki uses it. */
export interface Source extends Store {
  readonly layer: Layer;
}

/** A wiki that is being served. */
export interface Wiki extends WikiConfig {
  readonly gate: Gate;
  /** Where it lies on its host, with a final slash. */
  readonly path: string;
  /** One for each layer, in their order. */
  readonly sources: readonly Source[];
  readonly cache: WikiCache;
}

/** One request to a wiki, parsed and identified. */
export interface Visit {
  readonly wiki: Wiki;
  readonly user: User | null;
  /** The request is known to be the user's own doing, and not that of wikitext in their browser. */
  readonly isConfirmed?: boolean;
  /** The bag that the address names, in which the client believes a tiddler to be. */
  readonly bag?: string | undefined;
}

/** Answers one route. `parts` are the decoded pieces of the path that the route captures. */
export type Handler = (c: GateContext, visit: Visit, ...parts: string[]) => Response | Promise<Response>;

export function openWikis(gate: Gate): Wiki[] {
  const stores = new Map<string, Store>();
  const sourceOf = (layer: Layer): Source => {
    const name = storeNameOf(layer, gate.config);
    const store = stores.get(name) ?? openStore(gate, name, openLayer(layer, gate));
    stores.set(name, store);
    return { ...store, layer };
  };
  return gate.config.wikis.map((config) => ({
    ...config,
    gate,
    path: config.host ? "/" : `/${encodeURIComponent(config.name)}/`,
    sources: config.layers.map(sourceOf),
    cache: new WikiCache(),
  }));
}

function openStore(gate: Gate, name: string, upstream: OpenUpstream): Store {
  const mirror = new Mirror(name, upstream, gate.platform);
  const history = new History(gate.platform.database, name);
  return { upstream, mirror, history, recorder: new Recorder(gate, history) };
}
