import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import type { Filled, Slot } from "../../../proxy-rules/layers.ts";
import { mayRead } from "../../../proxy-rules/may-read.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { Problem } from "../../http/problem.ts";
import type { Versioned } from "../../upstreams/revision.ts";
import type { Held } from "../change-shared.ts";
import type { Visit } from "../wiki.ts";
import { mergeTiddlers } from "./merge-tiddlers.ts";

/** Joins an edit of the revision `base` with what others have saved since, or throws a 409 if it cannot. */
export async function reconcile(
  visit: Visit,
  slots: readonly Held[],
  base: string,
  mine: Tiddler,
  shown: Filled<Slot>,
): Promise<Tiddler> {
  const edited = await findBase(visit, slots, mine.title, base);
  if (edited && isCoveredByWider(edited, shown)) {
    const detail =
      "A tiddler that more people may read has taken this title. Save yours under another title.";
    throw new Problem(403, "write_denied", detail);
  }
  const theirs = shown.tiddler;
  const merged = mergeTiddlers(edited?.tiddler, mine, theirs);
  if (merged) return merged;
  throw new Problem(
    409,
    "clash",
    `${theirs.modifier || "Someone"} has changed the same part of this tiddler.`,
  );
}

/** Whether that very version has been saved since `base`, as when a save is sent again for want of a reply. */
export async function hasArrived({ history }: Held, mine: Versioned, base: string): Promise<boolean> {
  for (const { revision, deleted } of await history.versionsOf(mine.tiddler.title)) {
    if (revision === base || deleted) return false;
    if (revision === mine.revision) return true;
  }
  return false;
}

/** The two only share a title. A merge would put the edited one's text into the other's bag and history. */
function isCoveredByWider(edited: Filled<Slot>, shown: Filled<Slot>): boolean {
  const bagsOf = ({ layer, tiddler }: Filled<Slot>) => bagsHolding(layer.all, tiddler);
  return edited.layer !== shown.layer && widensAudience(bagsOf(edited), bagsOf(shown));
}

async function findBase(
  { user }: Visit,
  slots: readonly Held[],
  title: string,
  base: string,
): Promise<Filled<Slot> | undefined> {
  for (const { layer, history, tiddler, revision } of slots) {
    const recorded = (await history.versionsOf(title)).filter((version) => version.revision === base);
    // A copy in a lower bag that has since been covered was never replaced, so no history has it.
    const found = revision === base ? tiddler : (await history.withText(recorded.slice(0, 1)))[0]?.tiddler;
    if (found && mayRead(layer, user, found).allowed) return { layer, tiddler: found };
  }
  return undefined;
}
