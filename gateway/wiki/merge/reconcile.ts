import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import type { Filled, Slot } from "../../../proxy-rules/layers.ts";
import { mayRead } from "../../../proxy-rules/may-read.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { Problem } from "../../http/problem.ts";
import type { Versioned } from "../../upstreams/revision.ts";
import type { Save } from "../parse-save.ts";
import { personalOf } from "../view.ts";
import type { Source, Visit } from "../wiki.ts";
import { mergeTiddlers } from "./merge-tiddlers.ts";

/** What one upstream has under the title now. */
interface Current extends Source, Slot {
  readonly revision: string | undefined;
}

/** Joins an edit with what others have saved since its base. Undefined if they conflict. */
export async function reconcile(
  visit: Visit,
  slots: readonly Current[],
  { tiddler: mine, base, from, choice }: Save,
  shown: Filled<Current>,
): Promise<Tiddler | undefined> {
  const find = (title: string | undefined, revision: string | undefined) =>
    title && revision ? findVersion(visit, slots, title, revision) : undefined;
  const edited = (await find(mine.title, base)) ?? (await find(from, base));
  if (edited && isCoveredByWider(edited, shown)) {
    const detail =
      "A tiddler that more people may read has taken this title. Save yours under another title.";
    throw new Problem(403, "write_denied", detail);
  }
  const origin = edited?.tiddler ?? (await emptyOrigin(visit, shown, base));
  const seen = await find(mine.title, choice?.theirs);
  if (!seen || !choice) return mergeTiddlers(origin, mine, shown.tiddler);
  // A choice holds only against the version that its author saw. What came later is merged as usual.
  const settled = mergeTiddlers(origin, mine, seen.tiddler, choice.keep);
  return settled && mergeTiddlers(seen.tiddler, settled, shown.tiddler);
}

export function conflictWith({ tiddler, revision = "" }: Filled<Current>): Problem {
  const detail = `${tiddler.modifier || "Someone"} has changed the same part of this tiddler.`;
  return new Problem(409, "clash", detail, { headers: { "X-Gate-Theirs": revision } });
}

/** Whether that very version has been saved since `base`, as when a save is sent again for want of a reply. */
export async function hasArrived({ history }: Current, mine: Versioned, base: string): Promise<boolean> {
  for (const { revision, deleted } of await history.versionsOf(mine.tiddler.title)) {
    if (revision === base || deleted) return false;
    if (revision === mine.revision) return true;
  }
  return false;
}

/** Who has edited the tiddler since `base`, in versions that the user may read. An empty name is an unknown one. */
export async function editorsSince({ user }: Visit, shown: Filled<Current>, base: string): Promise<string[]> {
  const names = new Set<string>();
  for (const { revision, deleted, tiddler, saved } of await shown.history.versionsOf(shown.tiddler.title)) {
    if (revision === base || deleted) break;
    // A plugin's own bookkeeping leaves the modifier as it was.
    const isEdit = saved.by === (tiddler.modifier ?? null);
    if (isEdit && mayRead(shown.layer, user, tiddler).allowed) names.add(saved.by ?? "");
  }
  return [...names];
}

/** Two copies of a plugin's data that began apart, as new or as personal, count as additions to an empty one. */
async function emptyOrigin(
  visit: Visit,
  shown: Filled<Slot>,
  base: string | undefined,
): Promise<Tiddler | undefined> {
  if (!shown.isOpenToData || base === undefined) return undefined;
  const { title } = shown.tiddler;
  const beganApart = base === "none" || (await personalOf(visit)?.get(title))?.revision === base;
  return beganApart ? { title } : undefined;
}

/** The two only share a title. A merge would put the edited one's text into the other's bag and history. */
function isCoveredByWider(edited: Filled<Slot>, shown: Filled<Slot>): boolean {
  const bagsOf = ({ layer, tiddler }: Filled<Slot>) => bagsHolding(layer.all, tiddler);
  return edited.layer !== shown.layer && widensAudience(bagsOf(edited), bagsOf(shown));
}

async function findVersion(
  { user }: Visit,
  slots: readonly Current[],
  title: string,
  wanted: string,
): Promise<Filled<Slot> | undefined> {
  for (const { layer, history, tiddler, revision } of slots) {
    const recorded = (await history.versionsOf(title)).filter((version) => version.revision === wanted);
    // A copy in a lower bag that has since been covered was never replaced, so no history has it.
    const found = revision === wanted ? tiddler : (await history.withText(recorded.slice(0, 1)))[0]?.tiddler;
    if (found && mayRead(layer, user, found).allowed) return { layer, tiddler: found };
  }
  return undefined;
}
