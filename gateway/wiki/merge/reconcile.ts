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
  theirs: Tiddler,
): Promise<Tiddler> {
  const merged = mergeTiddlers(await findBase(visit, slots, mine.title, base), mine, theirs);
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

async function findBase(
  { user }: Visit,
  slots: readonly Held[],
  title: string,
  base: string,
): Promise<Tiddler | undefined> {
  for (const { layer, history, tiddler, revision } of slots) {
    const recorded = (await history.versionsOf(title)).filter((version) => version.revision === base);
    // A copy in a lower bag that has since been covered was never replaced, so no history has it.
    const found = revision === base ? tiddler : (await history.withText(recorded.slice(0, 1)))[0]?.tiddler;
    if (found && mayRead(layer, user, found).allowed) return found;
  }
  return undefined;
}
