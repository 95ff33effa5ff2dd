import { mayPassThrough } from "../../../proxy-rules/may-read.ts";
import type { GateContext } from "../../context.ts";
import { demand } from "../admit.ts";
import { refuseUnsafePath } from "../locate.ts";
import { relay } from "../relay.ts";
import type { Visit } from "../wiki.ts";
import { fileSourceOf } from "./source.ts";

/** A script that the file loads from beside it, such as an external core. Only the whole file's page needs one. */
export function getScript(c: GateContext, visit: Visit, path: string): Promise<Response> {
  const source = fileSourceOf(visit.wiki);
  demand(visit, mayPassThrough(source.layer, visit.user, "read"), "route_denied");
  refuseUnsafePath(path);
  return relay(c, visit, source, path.split("/"));
}
