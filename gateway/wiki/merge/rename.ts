import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Held } from "../change-shared.ts";
import type { Save } from "../parse-save.ts";
import { contentsOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";
import { editorsSince, reconcile } from "./reconcile.ts";

interface MergedRename {
  readonly merged: Tiddler;
  readonly editors: string[];
  /** The revision under the old title that `merged` holds, and that may now be deleted. */
  readonly fromRevision: string;
}

/**
 * Takes into a rename what others have saved under the old title meanwhile. Undefined if there is nothing, or if
 * it cannot be taken: the deletion of the old title is then refused, and both tiddlers stay.
 */
export async function mergeRename(
  visit: Visit,
  request: Save,
  slot: Held,
): Promise<MergedRename | undefined> {
  const { tiddler: mine, from, fromBase: base } = request;
  if (from === undefined || base === undefined) return undefined;
  const old = sharedCopy(visit, await contentsOf(visit.wiki), from);
  if (!old?.source || old.revision === base) return undefined;

  const theirs = { ...old.source, tiddler: old.tiddler, revision: old.revision };
  const asEdit = { ...request, tiddler: { ...mine, title: from }, base, choice: undefined };
  const joined = await reconcile(visit, [theirs], asEdit, theirs);
  if (!joined) return undefined;
  const merged = { ...joined, title: mine.title };
  // Whoever renames it has not seen those changes, and so has not chosen to show them to more people.
  const before = bagsHolding(theirs.layer.all, old.tiddler);
  if (widensAudience(before, bagsHolding(slot.layer.all, merged))) return undefined;
  return { merged, editors: await editorsSince(visit, theirs, base), fromRevision: old.revision };
}
