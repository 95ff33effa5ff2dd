import { MAX_ADDRESS_CHARACTERS, tooComplex } from "../limits.ts";

/** No real host is this long. */
const ENDLESS_HOST = 300;
/** Captures whatever a URL parser may take for the host, up to one character past the length above. */
const HOST = /^(?:[^:/\\?#]*:|[^/\\?#]?[/\\]\s*[/\\])[\s/\\]*([^\s/\\?#][^/\\?#]{0,300})/;
/** Up to this length, an international host takes hardly longer than any other. */
const USUAL_HOST = 63;
const NEEDS_PUNYCODE = /[^ -~]|%|xn--/i;

/** Gives a whole http or https address, or undefined. */
export type Resolve = (reference: string | undefined, base: string) => string | undefined;

/** One for each feed, because it keeps count. */
export function createResolver(): Resolve {
  let characters = 0;
  return (reference, base) => {
    const trimmed = reference?.trim();
    if (!trimmed || hostIn(trimmed).length > ENDLESS_HOST) return undefined;
    characters += costOf(trimmed) + costOf(base);
    if (characters > MAX_ADDRESS_CHARACTERS) {
      throw tooComplex(MAX_ADDRESS_CHARACTERS, "characters of addresses");
    }
    const url = URL.parse(trimmed, base);
    if (url?.protocol !== "http:" && url?.protocol !== "https:") return undefined;
    // A whole address in plain characters stays as written, since readers compare it with what they have.
    return /^https?:\/\/\w[\w.~:/?#@!$&*+,;=%-]*$/.test(trimmed) ? trimmed : url.href;
  };
}

/** Turning a host into Punycode, or checking one, takes time by the square of its length. */
function costOf(address: string): number {
  const host = hostIn(address);
  const isSlow = host.length > USUAL_HOST && NEEDS_PUNYCODE.test(host);
  return address.length + (isSlow ? host.length ** 2 : 0);
}

function hostIn(address: string): string {
  return HOST.exec(address)?.[1] ?? "";
}
