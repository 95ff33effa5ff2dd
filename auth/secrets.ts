import * as base64url from "jose/base64url";
import { LRUCache } from "lru-cache";

const MAX_REMEMBERED_LENGTH = 100;
const recent = new LRUCache<string, string>({ max: 2000 });

/** 256 random bits, fit for a cookie or a URL. */
export function newSecret(): string {
  return base64url.encode(crypto.getRandomValues(new Uint8Array(32)));
}

export function looksLikeSecret(text: string | undefined): text is string {
  return text !== undefined && /^[\w-]{43}$/.test(text);
}

/** What the database holds in place of a secret. */
export async function fingerprint(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return base64url.encode(new Uint8Array(digest));
}

/** The same, for a secret that comes with every request: each digest is a trip to another thread. */
export async function repeatedFingerprint(secret: string): Promise<string> {
  const known = recent.get(secret);
  if (known !== undefined) return known;
  const made = await fingerprint(secret);
  // Without the copy, the key would keep the whole header that it was cut from in memory.
  if (secret.length <= MAX_REMEMBERED_LENGTH) recent.set(structuredClone(secret), made);
  return made;
}
