import type { User } from "../../auth/users.ts";
import { bagsHolding } from "../../proxy-rules/bags.ts";
import type { Decision } from "../../proxy-rules/decision.ts";
import { mayOpen, mayRead } from "../../proxy-rules/may-read.ts";
import { maySave } from "../../proxy-rules/may-write.ts";
import type { WikiConfig } from "../config/types.ts";
import type { Gate } from "../context.ts";
import { openUpstream } from "../upstreams/open.ts";

export interface Explanation {
  readonly exists: boolean;
  readonly bags: string[];
  readonly read: Decision;
  readonly write: Decision;
}

/** What the routes would decide about a title. One that does not exist is judged as a new, bare tiddler. */
export async function explainTiddler(
  gate: Gate,
  { layer }: WikiConfig,
  user: User | null,
  title: string,
): Promise<Explanation> {
  const config = gate.config.upstreams.find(({ name }) => name === layer.upstream);
  const current = config && (await openUpstream(config, gate).read(title))?.tiddler;
  const tiddler = current ?? { title };
  const open = mayOpen(layer, user);
  return {
    exists: current !== undefined,
    bags: bagsHolding(layer.all, tiddler).map(({ bag }) => bag.name),
    read: open.allowed ? mayRead(layer, user, tiddler) : open,
    write: open.allowed ? maySave(layer, user, tiddler, current) : open,
  };
}
