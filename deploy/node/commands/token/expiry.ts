import { z } from "zod";
import { DAY_MS, readSpan } from "../../../../gateway/config/span.ts";

/** When a token ends, or nothing for "never". A date counts to its end, in UTC. */
export function readExpiry(written: string, now: number): number | undefined {
  if (written === "never") return undefined;
  const span = readSpan(written);
  if (span !== undefined) return now + span;
  if (z.iso.date().safeParse(written).success) return Date.parse(written) + DAY_MS - 1;
  if (z.iso.datetime({ offset: true }).safeParse(written).success) return Date.parse(written);
  throw new Error(
    `--expires takes a span such as 12h, 90d or 1y, a date as YYYY-MM-DD, or never, not ${JSON.stringify(written)}.`,
  );
}

export function describeTime(time: number | null): string {
  return time === null ? "never" : new Date(time).toISOString().replace(/\.\d+Z$/, "Z");
}
