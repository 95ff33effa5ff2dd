import { z } from "zod";

const DAY_MS = 24 * 60 * 60 * 1000;
const UNIT_MS: Readonly<Record<string, number>> = {
  s: 1000,
  m: 60 * 1000,
  h: 60 * 60 * 1000,
  d: DAY_MS,
  w: 7 * DAY_MS,
  y: 365 * DAY_MS,
};

/** When a token ends, or nothing for "never". A date counts to its end, in UTC. */
export function readExpiry(written: string, now: number): number | undefined {
  if (written === "never") return undefined;
  const [, amount, unit = ""] = /^(\d{1,5})([a-z])$/.exec(written) ?? [];
  const unitMs = UNIT_MS[unit];
  if (unitMs !== undefined) return now + Number(amount) * unitMs;
  if (z.iso.date().safeParse(written).success) return Date.parse(written) + DAY_MS - 1;
  if (z.iso.datetime({ offset: true }).safeParse(written).success) return Date.parse(written);
  throw new Error(
    `--expires takes a span such as 12h, 90d or 1y, a date as YYYY-MM-DD, or never, not ${JSON.stringify(written)}.`,
  );
}

export function describeTime(time: number | null): string {
  return time === null ? "never" : new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
}
