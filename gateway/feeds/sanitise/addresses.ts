import { MAX_ADDRESS_CHARACTERS, tooComplex } from "../limits.ts";

/** No host is this long, and turning one into Punycode takes time by the square of its length. */
const ENDLESS_HOST = /^(?:[^:/\\?#]*:|[^/\\?#]?[/\\]\s*[/\\])[\s/\\]*[^\s/\\?#][^/\\?#]{300}/;

/** Gives a whole http or https address, or undefined. */
export type Resolve = (reference: string | undefined, base: string) => string | undefined;

/** One for each feed, because it keeps count. */
export function createResolver(): Resolve {
  let characters = 0;
  return (reference, base) => {
    const trimmed = reference?.trim();
    if (!trimmed || ENDLESS_HOST.test(trimmed)) return undefined;
    characters += trimmed.length + base.length;
    if (characters > MAX_ADDRESS_CHARACTERS)
      throw tooComplex(MAX_ADDRESS_CHARACTERS, "characters of addresses");
    const url = URL.parse(trimmed, base);
    if (url?.protocol !== "http:" && url?.protocol !== "https:") return undefined;
    // A whole address in plain characters stays as written, since readers compare it with what they have.
    return /^https?:\/\/\w[\w.~:/?#@!$&*+,;=%-]*$/.test(trimmed) ? trimmed : url.href;
  };
}
