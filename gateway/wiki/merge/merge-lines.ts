import { findHunks, type Hunk, splitHunk } from "./hunks.ts";

/** A browser's editor turns every line end into a line feed, which is no change to the line. */
const LINE_END = /\r?\n/;

export type Side = "mine" | "theirs";

/** Lines `start` to `end` of the common version, with each side's hunks in them. */
interface Region extends Record<Side, Hunk[]> {
  start: number;
  end: number;
}

/**
 * Both sides' changes to a text. Where they changed the same line, or added lines at the same place, the side
 * to `keep` wins. Without one, that gives undefined.
 */
export function mergeLines(base: string, mine: string, theirs: string, keep?: Side): string | undefined {
  const lines = base.split(LINE_END);
  const myHunks = findHunks(lines, mine.split(LINE_END));
  const theirHunks = findHunks(lines, theirs.split(LINE_END));
  if (!myHunks || !theirHunks) return keep && { mine, theirs }[keep];

  const merged: Hunk[][] = [];
  for (const region of findRegions(myHunks, theirHunks)) {
    if (!isConflict(lines, region)) merged.push(region.mine.length > 0 ? region.mine : region.theirs);
    else if (keep) merged.push(settle(lines, region, keep));
    else return undefined;
  }
  const lineEnd = mine.includes("\r\n") && theirs.includes("\r\n") ? "\r\n" : "\n";
  return applyHunks(lines, { start: 0, end: lines.length }, merged.flat()).join(lineEnd);
}

/** Groups the hunks that overlap. */
function findRegions(mine: Hunk[], theirs: Hunk[]): Region[] {
  const withSide = (side: Side, hunks: Hunk[]) => hunks.map((hunk) => ({ ...hunk, side }));
  const hunks = [...withSide("mine", mine), ...withSide("theirs", theirs)].sort(
    (one, other) => one.start - other.start || one.end - other.end,
  );
  const regions: Region[] = [];
  for (const hunk of hunks) {
    const { start, end, side } = hunk;
    const last = regions.at(-1);
    const overlaps = last && (start < last.end || (start === last.start && end === last.end));
    const region: Region = overlaps ? last : { start, end, mine: [], theirs: [] };
    if (!overlaps) regions.push(region);
    region[side].push(hunk);
    region.end = Math.max(region.end, end);
  }
  return regions;
}

function isConflict(base: string[], region: Region): boolean {
  if (region.mine.length === 0 || region.theirs.length === 0) return false;
  const resultOf = (side: Side) => JSON.stringify(applyHunks(base, region, region[side]));
  return resultOf("mine") !== resultOf("theirs");
}

/** Goes line by line, so that the side that gives way keeps its changes to the neighbouring lines. */
function settle(base: string[], region: Region, keep: Side): Hunk[] {
  const split = (side: Side) => region[side].flatMap((hunk) => splitHunk(base, hunk));
  const keptLines = new Set(region[keep].flatMap(({ lines }) => lines));
  // Someone who combines the texts by hand may have copied the other's new lines already.
  const isCopied = ({ start, end, lines }: Hunk) =>
    start === end && lines.every((line) => keptLines.has(line));
  return findRegions(split("mine"), split("theirs")).flatMap((part) => {
    if (part[keep].length > 0) return part[keep];
    return [...part.mine, ...part.theirs].filter((hunk) => !isCopied(hunk));
  });
}

function applyHunks(base: string[], range: { start: number; end: number }, hunks: Hunk[]): string[] {
  const pieces: string[][] = [];
  let position = range.start;
  for (const { start, end, lines } of hunks) {
    pieces.push(base.slice(position, start), lines);
    position = end;
  }
  return [...pieces, base.slice(position, range.end)].flat();
}
