// Read marks: one tiddler for each feed, so that two devices clash only over the same feed at the same time.
import { DAY_MS, type Item } from "./items.ts";
import { asText } from "./outside.ts";
import { PERSONAL, readPersonal, writePersonal } from "./personal.ts";

export const MARKS = `${PERSONAL}feed-marks/`;

// Another device may still hold an item that this one has dropped, so its mark stays a while.
const SPARE_DAYS = 30;
const MAX_SPARE_MARKS = 1000;

/** The day on which each mark was made, oldest first. */
type Marks = ReadonlyMap<string, number>;

const NONE: Marks = new Map();

export function readMarks(key: string): Marks {
  return readPersonal(MARKS + key, parse) ?? NONE;
}

function parse(days: Record<string, unknown>): Marks {
  const marks = new Map<string, number>();
  for (const [day, list] of Object.entries(days)) {
    for (const mark of asText(list).match(/\S+/g) ?? []) marks.set(mark, Number(day) || 0);
  }
  return marks;
}

/** Marks `changed` as read or unread. `held` is all that the reader has of that feed. */
export function writeMarks(
  key: string,
  changed: readonly Item[],
  isRead: boolean,
  held: readonly Item[],
): void {
  const marks = new Map(readMarks(key));
  if (changed.every(({ mark }) => marks.has(mark) === isRead)) return;
  const today = Math.floor(Date.now() / DAY_MS);
  for (const { mark } of changed) {
    if (!isRead) marks.delete(mark);
    else if (!marks.has(mark)) marks.set(mark, today);
  }

  const needed = new Set(held.map(({ mark }) => mark));
  const spare = [...marks].filter(([mark, day]) => !needed.has(mark) && day >= today - SPARE_DAYS);
  for (const [mark] of spare.slice(-MAX_SPARE_MARKS)) needed.add(mark);

  const days: Record<number, string> = {};
  for (const [mark, day] of marks) {
    if (needed.has(mark)) days[day] = days[day] ? `${days[day]} ${mark}` : mark;
  }
  writePersonal(MARKS + key, days);
}
