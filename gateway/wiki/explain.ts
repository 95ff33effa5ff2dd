import type { User } from "../../auth/users.ts";
import { bagsHolding } from "../../proxy-rules/bags.ts";
import type { Decision } from "../../proxy-rules/decision.ts";
import { findShown, placeSave } from "../../proxy-rules/layers.ts";
import { mayOpen, mayRead } from "../../proxy-rules/may-read.ts";
import type { WikiConfig } from "../config/types.ts";
import type { Gate } from "../context.ts";
import { openLayer } from "../upstreams/open.ts";
import { isOpenToData } from "./shadows.ts";

export interface Explanation {
  readonly exists: boolean;
  readonly bags: string[];
  readonly read: Decision;
  readonly write: Decision;
}

/**
 * What the routes would decide about a title. One that does not exist is judged as a new, bare tiddler.
 * So is one that `asker` may not read, since its bags would give away its tags and fields, and that it exists.
 */
export async function explainTiddler(
  gate: Gate,
  wiki: WikiConfig,
  user: User | null,
  title: string,
  asker?: User,
): Promise<Explanation> {
  const sources = wiki.layers.map((layer) => ({ layer, upstream: openLayer(layer, gate) }));
  const isOpen = await isOpenToData(title, () =>
    Promise.all(sources.map(async ({ upstream }) => (await upstream.readAll()).tiddlers)),
  );
  const slots = await Promise.all(
    sources.map(async ({ layer, upstream }) => {
      const found = (await upstream.read(title))?.tiddler;
      const tiddler = asker && found && !mayRead(layer, asker, found).allowed ? undefined : found;
      const objection = await upstream.objection?.(tiddler !== undefined);
      return { layer, tiddler, objection, isOpenToData: isOpen };
    }),
  );
  const copy = findShown(wiki, user, slots) ?? slots.findLast((slot) => slot.tiddler);
  const tiddler = copy?.tiddler ?? { title };
  const { slot, decision } = placeSave(wiki, user, tiddler, slots);
  const { layer } = copy ?? slot;
  const open = mayOpen(wiki, user);
  return {
    exists: copy !== undefined,
    bags: bagsHolding(layer.all, tiddler).map(({ bag }) => bag.name),
    read: open.allowed ? mayRead(layer, user, tiddler) : open,
    write: open.allowed ? decision : open,
  };
}
