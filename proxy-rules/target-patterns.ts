import { classifyHost, endpointOf, plainName } from "./addresses.ts";

/** One entry of `allow = [...]`. `text` is the entry as the config spells it. */
export type TargetPattern = { readonly text: string } & (
  | { readonly kind: "any" }
  | {
      readonly kind: "host" | "subdomains";
      readonly protocol: string;
      readonly host: string;
      readonly port: number;
      readonly path: string;
    }
);

/** More layers of percent-encoding than any chain of servers would undo. */
const MAX_DECODINGS = 4;

/**
 * Throws an Error that says what is wrong with the text.
 *
 * @example parseTargetPattern("https://*.example.org/feeds/");
 */
export function parseTargetPattern(text: string): TargetPattern {
  if (text === "*") return { text, kind: "any" };
  if (!/^https?:\/\//i.test(text)) throw new Error('A target starts with http:// or https://, or is "*".');
  const address = text.replace(/^(https?:\/\/)\*\./i, "$1");
  if (address.includes("*")) {
    throw new Error("A * can only start the host, as in https://*.example.org/. A path is a prefix already.");
  }
  // A URL parser skips further slashes and blanks, and would take the path for the host.
  if (/^https?:\/\/\s*[/\\.]/i.test(address))
    throw new Error("This target lacks a host name, or a part of one.");
  if (!URL.canParse(address)) throw new Error("The host or the port of this target is not valid.");
  const url = new URL(address);
  if (url.username || url.password) throw new Error("A target holds no user name or password: use headers.");
  if (/[?#]/.test(address)) throw new Error("A target is an origin and a path, without a query or fragment.");

  const kind = address === text ? "host" : "subdomains";
  const { host, port } = endpointOf(url);
  if (kind === "subdomains" && host !== "localhost" && classifyHost(host) !== undefined) {
    throw new Error("A * goes before a domain name, not before an address.");
  }
  return { text, kind, protocol: url.protocol, host, port, path: url.pathname };
}

export function matchesTarget(pattern: TargetPattern, url: URL): boolean {
  if (pattern.kind === "any") return true;
  if (url.protocol !== pattern.protocol || endpointOf(url).port !== pattern.port) return false;
  const host = plainName(url.hostname);
  const hostMatches = pattern.kind === "host" ? host === pattern.host : host.endsWith(`.${pattern.host}`);
  return hostMatches && isBelow(url.pathname, pattern.path);
}

/** A prefix ends at a segment: `/v1` covers `/v1/a` and not `/v10`. */
function isBelow(path: string, prefix: string): boolean {
  if (prefix === "/" || path === prefix) return true;
  const folder = prefix.endsWith("/") ? prefix : `${prefix}/`;
  return path.startsWith(folder) && !mayClimb(path.slice(folder.length));
}

/** The URL parser has removed plain dot segments. Servers also find them in `..%2F`, `..%5C` and `..;`. */
function mayClimb(path: string): boolean {
  let current = path;
  for (let round = 0; round <= MAX_DECODINGS; round++) {
    const decoded = percentDecodeBytes(current);
    if (decoded === current) return /(^|[/\\])\.\.\s*($|[/\\;?#\0])/.test(decoded);
    current = decoded;
  }
  return true;
}

/** Decodes each `%XX` to the character of that number, so it never fails on bytes that are not UTF-8. */
export function percentDecodeBytes(text: string): string {
  return text.replace(/%([0-9a-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}
