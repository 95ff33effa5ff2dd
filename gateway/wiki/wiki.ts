import type { User } from "../../auth/users.ts";
import type { WikiConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { Mirror } from "../upstreams/mirror.ts";
import { openUpstream } from "../upstreams/open.ts";
import type { Upstream } from "../upstreams/upstream.ts";

interface Source {
  readonly upstream: Upstream;
  readonly mirror: Mirror;
}

/** A wiki that is being served. */
export interface Wiki extends WikiConfig, Source {
  readonly gate: Gate;
  /** Where it lies on its host, with a final slash. */
  readonly path: string;
}

/** One request to a wiki, parsed and identified. */
export interface Visit {
  readonly wiki: Wiki;
  readonly user: User | null;
}

/** Answers one route. `parts` are the decoded pieces of the path that the route captures. */
export type Handler = (c: GateContext, visit: Visit, ...parts: string[]) => Response | Promise<Response>;

/** Wikis of one upstream share its mirror. */
export function openWikis(gate: Gate): Wiki[] {
  const sources = new Map<string, Source>();
  for (const config of gate.config.upstreams) {
    const upstream = openUpstream(config, gate);
    sources.set(config.name, { upstream, mirror: new Mirror(config.name, upstream, gate.platform) });
  }
  return gate.config.wikis.map((config) => {
    const source = sources.get(config.layer.upstream);
    if (!source) throw new Error(`wikis.${config.name}: there is no upstream "${config.layer.upstream}".`);
    return { ...config, ...source, gate, path: config.host ? "/" : `/${encodeURIComponent(config.name)}/` };
  });
}
