import { diffArrays } from "diff";

/** Comparing takes time by the square of this. Two rewrites of that size are not worth merging. */
const MAX_CHANGED_LINES = 2000;
/** Old lines times new lines, in a hunk whose lines are to be paired. */
const MAX_PAIRS = 2500;
const MAX_COMPARED_CHARACTERS = 2000;

/** Lines `start` to `end` of the common version, and what one side made of them. */
export interface Hunk {
  start: number;
  end: number;
  lines: string[];
}

export function findHunks(base: string[], changed: string[]): Hunk[] | undefined {
  const parts = diffArrays(base, changed, { maxEditLength: MAX_CHANGED_LINES });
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

/** Cuts a change to neighbouring lines into one for each line, as far as old and new lines can be paired. */
export function splitHunk(base: string[], hunk: Hunk): Hunk[] {
  const { start, end, lines } = hunk;
  const old = base.slice(start, end);
  if (old.length === 0 && lines.length === 0) return [];
  const pair = findLikestPair(old, lines);
  if (!pair) {
    if (old.length !== lines.length) return [hunk];
    return lines.map((line, index) => ({ start: start + index, end: start + index + 1, lines: [line] }));
  }
  const position = start + pair.oldIndex;
  return [
    ...splitHunk(base, { start, end: position, lines: lines.slice(0, pair.newIndex) }),
    { start: position, end: position + 1, lines: lines.slice(pair.newIndex, pair.newIndex + 1) },
    ...splitHunk(base, { start: position + 1, end, lines: lines.slice(pair.newIndex + 1) }),
  ];
}

/** Two lines are a pair only if the longer has at least half of the shorter's words. */
function findLikestPair(old: string[], lines: string[]): { oldIndex: number; newIndex: number } | undefined {
  if (old.length * lines.length > MAX_PAIRS) return undefined;
  const newWords = lines.map(wordsOf);
  let best: { oldIndex: number; newIndex: number; likeness: number } | undefined;
  for (const [oldIndex, before] of old.map(wordsOf).entries()) {
    for (const [newIndex, after] of newWords.entries()) {
      const common = [...before].filter((word) => after.has(word)).length;
      if (common === 0 || common < Math.min(before.size, after.size) / 2) continue;
      const likeness = common / (before.size + after.size);
      if (!best || likeness > best.likeness) best = { oldIndex, newIndex, likeness };
    }
  }
  return best;
}

function wordsOf(line: string): Set<string> {
  const start = line.slice(0, MAX_COMPARED_CHARACTERS).toLowerCase();
  return new Set(start.match(/[\p{L}\p{N}]+/gu));
}
