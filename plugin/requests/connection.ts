// Where the gateway is, and how this wiki proves who it is.
import type { HostedPage } from "../hosted-page.ts";

const ADDRESS_TITLE = "$:/config/Tiddlygate/Address";

/** A token is stored under the origin that it was entered for, so a changed address finds none. */
const TOKEN_PREFIX = "tiddlygate-token ";

export interface Connection {
  readonly origin: string;
  /** Undefined in a hosted wiki, where the cookie does its job. */
  readonly token?: string;
}

let isHosted = false;
let readPassword: TiddlyWikiUtils["getPassword"] = () => null;

/** Also hides the tokens from wikitext, whose `password-header-*` could send them anywhere. */
export function startConnection(page: HostedPage | undefined): void {
  isHosted = page !== undefined;
  readPassword = $tw.utils.getPassword;
  $tw.utils.getPassword = (name) => (String(name).startsWith(TOKEN_PREFIX) ? "" : readPassword(name));
}

export function findConnection(): Connection | undefined {
  if (isHosted) return { origin: location.origin };
  const origin = configuredOrigin();
  const token = origin && readToken(origin);
  return origin && token ? { origin, token } : undefined;
}

/** Any address on the gateway will do, such as a wiki's. One without a scheme is taken for HTTPS. */
export function configuredOrigin(): string | undefined {
  const text = $tw.wiki.getTiddlerText(ADDRESS_TITLE, "")?.trim() ?? "";
  return webAddress(text.includes("://") ? text : `https://${text}`)?.origin;
}

export function readToken(origin: string): string {
  return readPassword(TOKEN_PREFIX + origin) ?? "";
}

export function saveToken(origin: string, token: string): void {
  $tw.utils.savePassword(TOKEN_PREFIX + origin, token.trim());
}

/** Undefined for anything but a whole http or https address. */
export function webAddress(text: string): URL | undefined {
  try {
    const url = new URL(text);
    return url.protocol === "http:" || url.protocol === "https:" ? url : undefined;
  } catch {
    return undefined;
  }
}
