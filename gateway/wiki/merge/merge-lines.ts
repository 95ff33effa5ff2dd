import { diffArrays } from "diff";

/** Comparing takes time by the square of this. Two rewrites of that size are not worth merging. */
const MOST_CHANGED_LINES = 2000;

/** A browser's editor turns every line end into a line feed, which is no change to the line. */
const LINE_END = /\r?\n/;

/** Lines `start` to `end` of the common version, and what one side made of them. */
interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

/** Both sides' changes to a text. Undefined if they changed the same line, or added lines at the same place. */
export function mergeLines(base: string, mine: string, theirs: string): string | undefined {
  const lines = base.split(LINE_END);
  const myHunks = findHunks(lines, mine.split(LINE_END));
  const theirHunks = findHunks(lines, theirs.split(LINE_END));
  if (!myHunks || !theirHunks) return undefined;
  const hunks = [...myHunks, ...theirHunks].sort(
    (one, other) => one.start - other.start || one.end - other.end,
  );

  const pieces: string[][] = [];
  let previous: Hunk | undefined;
  for (const hunk of hunks) {
    const position = previous?.end ?? 0;
    if (previous?.start === hunk.start && previous.end === hunk.end) {
      if (JSON.stringify(previous.lines) === JSON.stringify(hunk.lines)) continue;
      return undefined;
    }
    if (hunk.start < position) return undefined;
    pieces.push(lines.slice(position, hunk.start), hunk.lines);
    previous = hunk;
  }
  const lineEnd = mine.includes("\r\n") && theirs.includes("\r\n") ? "\r\n" : "\n";
  return [...pieces, lines.slice(previous?.end ?? 0)].flat().join(lineEnd);
}

function findHunks(base: string[], changed: string[]): Hunk[] | undefined {
  const parts = diffArrays(base, changed, { maxEditLength: MOST_CHANGED_LINES });
  if (!parts) return undefined;
  const hunks: Hunk[] = [];
  let position = 0;
  for (const { added, removed, value } of parts) {
    if (!added && !removed) {
      position += value.length;
      continue;
    }
    const last = hunks.at(-1);
    const hunk = last?.end === position ? last : { start: position, end: position, lines: [] };
    if (hunk !== last) hunks.push(hunk);
    if (added) hunk.lines = hunk.lines.concat(value);
    else position += value.length;
    hunk.end = position;
  }
  return hunks;
}
