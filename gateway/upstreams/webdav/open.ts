import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import type { Upstream } from "../upstream.ts";

export function openWebDav(_config: ServerUpstream, _gate: Gate): Upstream {
  throw new Error("Not written yet.");
}
