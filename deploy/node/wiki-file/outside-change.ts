// What becomes of the gateway's saves when another program has changed the wiki's file.

import type { Version } from "../../../gateway/storage/history.ts";
import type { WikiDocument } from "../../../gateway/upstreams/file/document.ts";
import {
  editsBetween,
  type FileEdit,
  isSameTiddler,
  rebase,
} from "../../../gateway/upstreams/file/rebase.ts";
import { mergeUnasked, reachesMore } from "../../../gateway/wiki/file/merge.ts";
import { claimedSave } from "../../../gateway/wiki/history/recorder.ts";
import { mergeTiddlers } from "../../../gateway/wiki/merge/merge-tiddlers.ts";
import { isCode } from "../../../proxy-rules/kinds.ts";
import type { Bag } from "../../../proxy-rules/recipe.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";

/** What the other program has made of each title that it changed. */
type Changed = ReadonlyMap<string, Tiddler | undefined>;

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
  const theirEdits = old ? editsBetween(old.tiddlers, found.tiddlers) : [];
  const changed = new Map(theirEdits.map(({ title, after }) => [title, after]));
  const seen = countSeen(written, changed);
  const missed = written.slice(seen);
  // An earlier version with nothing new in it was put back on purpose.
  const lost = isRollback(missed, changed) ? [] : missed;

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

/** The edits that made a file what it is, as far as the history's latest `versions` tell. Oldest first. */
export function recallEdits(versions: readonly Version[], since: number, file: WikiDocument): FileEdit[] {
  const edits: (FileEdit & { at: number })[] = [];
  const latest = new Map<string, Tiddler | undefined>();
  for (const { tiddler, saved, deleted } of versions.toReversed()) {
    const { title } = tiddler;
    // Of a version that came from the file, the history knows only what its own fields say.
    const isSave = saved.at !== null && saved.at !== claimedSave(tiddler).at;
    if (isSave) edits.push({ title, before: latest.get(title), after: tiddler, at: saved.at });
    if (deleted?.at) edits.push({ title, before: tiddler, at: deleted.at });
    latest.set(title, deleted ? undefined : tiddler);
  }
  return edits
    .filter(
      ({ title, at }) => at >= since && isSameTiddler(latest.get(title), file.tiddlers.get(title)?.tiddler),
    )
    .sort((one, other) => one.at - other.at);
}

/**
 * A page that was opened from disk saves all that it loaded, and so takes back whatever was written since.
 * This tells how many of the `written` edits such a file has seen: the number with which it agrees best.
 */
function countSeen(written: readonly FileEdit[], changed: Changed): number {
  let seen = written.length;
  let lacking = 0;
  let most = 0;
  for (const [index, edit] of [...written.entries()].reverse()) {
    const has = !changed.has(edit.title) || hasEdit(changed.get(edit.title), edit);
    if (has !== undefined) lacking += has ? -1 : 1;
    if (lacking > most) [most, seen] = [lacking, index];
  }
  return seen;
}

/** Undefined if nothing tells, as when the same line has been changed again. */
function hasEdit(tiddler: Tiddler | undefined, { before, after }: FileEdit): boolean | undefined {
  if (isSameTiddler(tiddler, after)) return true;
  if (isSameTiddler(tiddler, before)) return false;
  const withEdit = tiddler && before && after && mergeTiddlers(before, tiddler, after);
  // With no base, only equal content merges.
  return withEdit && mergeTiddlers(undefined, withEdit, tiddler) !== undefined;
}

function isRollback(missed: readonly FileEdit[], changed: Changed): boolean {
  const earlier = new Map(missed.toReversed().map(({ title, before }) => [title, before]));
  return [...changed].every(
    ([title, tiddler]) => earlier.has(title) && isSameTiddler(earlier.get(title), tiddler),
  );
}

function titleOfCopy(title: string, isTaken: (title: string) => boolean): string {
  let copy = `${title} (conflicting copy)`;
  for (let number = 2; isTaken(copy); number += 1) copy = `${title} (conflicting copy ${number})`;
  return copy;
}
