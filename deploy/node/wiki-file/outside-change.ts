// What becomes of the gateway's saves when another program has changed the wiki's file.
import type { WikiDocument } from "../../../gateway/upstreams/file/document.ts";
import {
  countSeen,
  editsBetween,
  type FileEdit,
  isSameTiddler,
  rebase,
} from "../../../gateway/upstreams/file/rebase.ts";
import type { Known } from "../../../gateway/upstreams/upstream.ts";
import { mergeUnasked, reachesMore } from "../../../gateway/wiki/file/merge.ts";
import { isCode } from "../../../proxy-rules/kinds.ts";
import type { Bag } from "../../../proxy-rules/recipe.ts";

export interface Edits {
  /** Those that were put into the file, oldest first. */
  readonly written: readonly FileEdit[];
  /** Those that have yet to be. */
  readonly pending: readonly FileEdit[];
}

interface Outcome extends Edits {
  /** The titles under which the file's version stays, though it lacks a save. */
  readonly conflicts: readonly string[];
}

/** `old` is the file as it was before, if it was read. Nothing that `found` has changed is undone. */
export function takeIn(
  { written, pending }: Edits,
  old: WikiDocument | undefined,
  found: WikiDocument,
  bags: readonly Bag[],
): Outcome {
  const seen = countSeen(written, found.tiddlers);
  const missed = written.slice(seen);
  // An earlier version with nothing new in it was put back on purpose.
  const lost = old && missed.length > 0 && !isRollback(missed, old.tiddlers, found.tiddlers) ? missed : [];

  const { edits, conflicts } = rebase([...lost, ...pending], found.tiddlers, mergeUnasked(bags));
  for (const { mine } of conflicts) {
    const isTaken = (title: string) =>
      found.tiddlers.has(title) || edits.some((edit) => edit.title === title);
    const copy = { ...mine, title: titleOfCopy(mine.title, isTaken) };
    // A second copy of code would run too. The history has every version in any case.
    if (!isCode(copy) && !reachesMore(bags, mine, copy)) edits.push({ title: copy.title, after: copy });
  }
  return {
    written: written.slice(0, seen),
    pending: edits,
    conflicts: conflicts.map(({ mine }) => mine.title),
  };
}

function isRollback(missed: readonly FileEdit[], old: Known, found: Known): boolean {
  const earlier = new Map(missed.toReversed().map(({ title, before }) => [title, before]));
  return editsBetween(old, found).every(
    ({ title, after }) => earlier.has(title) && isSameTiddler(earlier.get(title), after),
  );
}

function titleOfCopy(title: string, isTaken: (title: string) => boolean): string {
  let copy = `${title} (conflicting copy)`;
  for (let number = 2; isTaken(copy); number += 1) copy = `${title} (conflicting copy ${number})`;
  return copy;
}
