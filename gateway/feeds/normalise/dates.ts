import type { Dates } from "../json-feed.ts";
import { monthNamed, zoneMinutes } from "./calendar-names.ts";

type Day = readonly [year: number, month: number, day: number];

const MAX_LENGTH = 100;
const TIME = /(?<!\d)(\d{1,2})[:h](\d\d?)(?::(\d\d?)(?:[.,](\d+))?)?(?: ?([ap])\.?m\b\.?)?/;
const OFFSET = /^[ a-z]*([+-]) ?(\d\d?):?(\d\d)?(?::00)?(?!\d)/;
const COMPACT = /^(\d{4})-?(\d\d)-?(\d\d)t?(\d\d)(\d\d)(\d\d)/;

/** Takes the first readable spelling of each date. An item that was only ever updated was published then. */
export function readDates(published: readonly string[], modified: readonly string[]): Dates {
  const isReadable = (raw: string) => readDate(raw) !== undefined;
  const rawPublished = published.find(isReadable) ?? published[0];
  const rawModified = modified.find(isReadable) ?? modified[0];
  const raw = { raw_date_published: rawPublished, raw_date_modified: rawModified };
  return {
    date_published: readDate(rawPublished) ?? readDate(rawModified),
    date_modified: readDate(rawModified),
    _tiddlygate: rawPublished || rawModified ? raw : undefined,
  };
}

/** RFC 3339 in UTC. `Date.parse` would depend on the machine's zone, and finds a date in almost anything. */
function readDate(raw: string | undefined): string | undefined {
  if (raw === undefined || raw.length > MAX_LENGTH) return undefined;
  if (/^\d{10}(\d{3})?$/.test(raw)) return format(Number(raw.padEnd(13, "0")));
  const text = raw
    .normalize("NFD")
    .toLowerCase()
    .replace(/\p{M}|\([^)]*\)/gu, "")
    .replace(/\s+/g, " ")
    .replace(COMPACT, "$1-$2-$3 $4:$5:$6");
  const time = TIME.exec(text);
  const before = text.slice(0, time?.index);
  const after = time ? text.slice(time.index + time[0].length) : "";
  const day = readDay(`${before} ${after.replace(OFFSET, " ")}`);
  if (day === undefined) return undefined;
  const midnight = Date.UTC(day[0], day[1] - 1, day[2]);
  const isInMonth = day[2] <= 31 && new Date(midnight).getUTCMonth() === day[1] - 1;
  const exists = day[0] >= 1000 && day[0] < 9999 && isInMonth;
  const sinceMidnight = time ? readTime(time) : 0;
  if (!exists || sinceMidnight === undefined) return undefined;
  return format(midnight + sinceMidnight - readZone(after) * 60_000);
}

function readDay(text: string): Day | undefined {
  // The last name, because the Tuesday of several languages is "mar".
  const month = text
    .match(/\p{L}+/gu)
    ?.map(monthNamed)
    .findLast(Boolean);
  const digits = text.replace(/^(\d{4})(\d\d)(\d\d)(?!\d)/, "$1-$2-$3").match(/\d+/g) ?? [];
  const [first, second, third] = digits.map(Number);
  if (first === undefined) return undefined;
  const yearLeads = digits[0]?.length === 4;
  if (month && third === undefined) {
    if (yearLeads) return [first, month, second ?? 1];
    return second === undefined ? undefined : [fullYear(second), month, first];
  }
  if (yearLeads)
    return third !== undefined || /^[\d -]+$/.test(text) ? [first, second ?? 1, third ?? 1] : undefined;
  if (second === undefined || third === undefined) return undefined;
  if (month) return [fullYear(second), month, first];
  const year = fullYear(third);
  // With a short year and dashes, the year could be at either end.
  if (third < 100 && text.includes("-")) return undefined;
  if (first > 12 || first === second || /\d\. ?\d/.test(text)) return [year, second, first];
  // 01/02/2024 could be either, and no date is better than a wrong one.
  return second > 12 ? [year, first, second] : undefined;
}

function fullYear(year: number): number {
  if (year >= 100) return year;
  return year + (year < 70 ? 2000 : 1900);
}

function readTime([, hours, minutes, seconds = "0", fraction = "0", half]: RegExpExecArray):
  | number
  | undefined {
  const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : Number(hours);
  if (hour > 24 || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const milliseconds = Number(fraction.padEnd(3, "0").slice(0, 3));
  return ((hour * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000 + milliseconds;
}

/** Minutes east of UTC. A missing or unknown zone is UTC. */
function readZone(text: string): number {
  const [, sign, hours, minutes = "0"] = OFFSET.exec(text) ?? [];
  if (sign && Number(hours) < 24) return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
  const words = text.match(/[a-z]+/g) ?? [];
  return words.map(zoneMinutes).find((zone) => zone !== undefined) ?? 0;
}

function format(instant: number): string {
  return new Date(instant).toISOString().replace(".000Z", "Z");
}
