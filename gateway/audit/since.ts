import { z } from "zod";
import { readSpan } from "../config/span.ts";
import { Problem } from "../http/problem.ts";

const DATE_OR_TIME = z.union([z.iso.date(), z.iso.datetime({ offset: true })]);

/** The earliest time that a search covers. A date counts from its start, in UTC. */
export function readSince(typed: string | undefined, now: number): number | undefined {
  const written = typed?.trim();
  if (!written) return undefined;
  const span = readSpan(written);
  if (span !== undefined) return now - span;
  if (DATE_OR_TIME.safeParse(written).success) return Date.parse(written);
  throw new Problem(
    400,
    "invalid_since",
    '"Since" takes a span such as 12h or 7d, a date as YYYY-MM-DD, or a time such as 2031-06-30T12:00:00Z.',
  );
}
