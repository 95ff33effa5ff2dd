import { findShown, type Slot } from "../../proxy-rules/layers.ts";
import { mayRead } from "../../proxy-rules/may-read.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import type { Source, Visit } from "./wiki.ts";

/**
 * Where a server's bags go by neither title nor fields, a renamed or restored tiddler would land in another
 * bag, as a new one does. It is known by its time of creation, and only among what its author may read.
 */
export async function findFormerHome<Kind extends Source & Slot>(
  { wiki, user }: Visit,
  next: Tiddler,
  slots: readonly Kind[],
): Promise<Kind | undefined> {
  const parts = slots.filter(({ layer }) => layer.part?.isExclusive === false && layer.part.holds !== "core");
  if (parts.length < 2 || !next.created || findShown(wiki, user, slots)) return undefined;
  const matches: { slot: Kind; likeness: number }[] = [];
  for (const slot of parts) {
    const [last] = await slot.history.versionsOf(next.title);
    const present = (await slot.mirror.current()).values();
    for (const { tiddler } of [...(last?.deleted ? [last] : []), ...present]) {
      const isKin = tiddler.created === next.created && tiddler.creator === next.creator;
      if (!isKin || !mayRead(slot.layer, user, tiddler).allowed) continue;
      // Tiddlers that were imported together have the same second.
      const likeness = 2 * Number(tiddler.title === next.title) + Number(tiddler.text === next.text);
      matches.push({ slot, likeness });
    }
  }
  const [best, ...others] = matches.sort((one, other) => other.likeness - one.likeness);
  const isTie = others.some(({ slot, likeness }) => likeness === best?.likeness && slot !== best.slot);
  return isTie ? undefined : best?.slot;
}
