// Saves that were made on one version of a wiki's file, laid onto another.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { hasSameFields } from "../revision.ts";
import type { Known } from "../upstream.ts";

/** One save or deletion. A side that is absent is a tiddler that does not exist. */
export interface FileEdit {
  readonly title: string;
  readonly before?: Tiddler | undefined;
  readonly after?: Tiddler | undefined;
}

/** Two people's changes to one tiddler that could not be joined. */
export interface Conflict {
  readonly mine: Tiddler;
  readonly theirs: Tiddler;
}

/** Undefined if the changes overlap. */
export type Merge = (base: Tiddler | undefined, mine: Tiddler, theirs: Tiddler) => Tiddler | undefined;

export function isSameTiddler(one: Tiddler | undefined, other: Tiddler | undefined): boolean {
  if (!one || !other) return one === other;
  // TiddlyWiki's older store gives a tiddler with no text an empty one.
  return one === other || hasSameFields({ text: "", ...one }, { text: "", ...other });
}

/** What has to change in `from` to make `to` of it. */
export function editsBetween(from: Known, to: Known): FileEdit[] {
  return [...new Set([...from.keys(), ...to.keys()])]
    .map((title) => ({ title, before: from.get(title)?.tiddler, after: to.get(title)?.tiddler }))
    .filter(({ before, after }) => !isSameTiddler(before, after));
}

/** The edits that add ours to `theirs` and undo nothing of it. A change counts for more than a deletion. */
export function rebase(
  ours: readonly FileEdit[],
  theirs: Known,
  merge: Merge,
): { edits: FileEdit[]; conflicts: Conflict[] } {
  const versionsByTitle = new Map<string, (Tiddler | undefined)[]>();
  for (const { title, before, after } of ours) {
    const versions = versionsByTitle.get(title) ?? [before];
    versions.push(after);
    versionsByTitle.set(title, versions);
  }
  const edits: FileEdit[] = [];
  const conflicts: Conflict[] = [];
  for (const [title, versions] of versionsByTitle) {
    const their = theirs.get(title)?.tiddler;
    let after = versions.at(-1);
    // Any of our versions may have reached the file already.
    if (their && !versions.some((version) => isSameTiddler(version, their))) {
      const merged = after ? merge(versions[0], after, their) : their;
      if (after && !merged) conflicts.push({ mine: after, theirs: their });
      after = merged ?? their;
    }
    if (!isSameTiddler(their, after)) edits.push({ title, before: their, after });
  }
  return { edits, conflicts };
}
