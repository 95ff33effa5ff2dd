// These servers store whatever JSON their other clients send.
import { z } from "zod";
import { formatTitleList } from "../../../proxy-rules/tiddler.ts";

export const HALF_A_CHARACTER = /\p{Surrogate}/u;

/** Of a bag or a wiki. It goes into addresses, which cannot hold half a character. */
export const NAME = z.string().refine((name) => !HALF_A_CHARACTER.test(name));

/** Any JSON value as the text of a field. */
export function asFieldText(value: unknown): string {
  if (Array.isArray(value)) return formatTitleList(value.map(asFieldText));
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}
