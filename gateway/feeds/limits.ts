import { Problem } from "../http/problem.ts";

export const MAX_ITEMS = 50_000;
export const MAX_ELEMENTS = 500_000;
/** Deeper elements are read as siblings, since it is mostly unclosed tags that get there. */
export const MAX_DEPTH = 200;
export const MAX_ENTITY_LENGTH = 1000;
export const MAX_EXPANDED_LENGTH = 1_000_000;
/** Of all addresses together. Without it, one long base would multiply by the number of links. */
export const MAX_ADDRESS_CHARACTERS = 32_000_000;

export function tooComplex(limit: number, what: string): Problem {
  const detail = `The feed has more than ${limit.toLocaleString("en-US")} ${what}.`;
  return new Problem(502, "feed_too_complex", detail);
}
