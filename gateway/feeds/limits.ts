import { Problem } from "../http/problem.ts";

export const MAX_ITEMS = 50_000;
export const MAX_ELEMENTS = 500_000;
/** Deeper elements are read as siblings, since it is mostly unclosed tags that get there. */
export const MAX_DEPTH = 200;
export const MAX_ENTITY_LENGTH = 1000;
export const MAX_EXPANDED_LENGTH = 1_000_000;
/** Of all addresses together. Without it, one long base would multiply by the number of links. */
export const MAX_ADDRESS_CHARACTERS = 32_000_000;
/** Of one field in one item, such as its categories. */
const MAX_REPEATS = 10_000;
const MAX_MARKS = { "a document": 4_000_000, "one text": 500_000 };

const SPACE = 0x20;
const IS_MARK = Uint8Array.from({ length: 0xa1 }, (_, code) =>
  Number(/[<>&"=\p{Cc}\u00a0]/u.test(String.fromCharCode(code))),
);

/** Reading takes time by the marks in a text, and hardly by its length: `<>&"=`, controls and odd spaces. */
export function withinMarkLimit(text: string, scope: keyof typeof MAX_MARKS): string {
  const limit = MAX_MARKS[scope];
  if (text.length <= limit) return text;
  let marks = 0;
  let spaces = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    spaces = code === SPACE ? spaces + 1 : 0;
    const isMark = spaces === 2 || (code < IS_MARK.length && IS_MARK[code]);
    if (isMark && ++marks > limit) {
      throw tooComplex(limit, `markup characters in ${scope}`);
    }
  }
  return text;
}

export function withinRepeatLimit<Values extends readonly unknown[]>(values: Values): Values {
  if (values.length > MAX_REPEATS) throw tooComplex(MAX_REPEATS, "repeats of one field");
  return values;
}

export function tooComplex(limit: number, what: string): Problem {
  const detail = `The feed has more than ${limit.toLocaleString("en-US")} ${what}.`;
  return new Problem(502, "feed_too_complex", detail);
}
