// biome-ignore lint/correctness/noNodejsModules: Web Crypto has no scrypt, and Workers provide this module.
import { scrypt, timingSafeEqual } from "node:crypto";
import * as base64url from "jose/base64url";
import { AccountError } from "./errors.ts";

export const MIN_PASSWORD_LENGTH = 8;
const MAX_PASSWORD_LENGTH = 1024;

interface Cost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

/**
 * Within the N * r * p <= 2^20 that Cloudflare allows. A hash takes 32 MB, which is enough for glibc to give it
 * back afterwards: it would keep a smaller block for each thread.
 */
const COST: Cost = { N: 2 ** 15, r: 8, p: 3 };
const SALT_BYTES = 16;
const HASH_BYTES = 32;
const STORED = /^scrypt\$N=(\d+),r=(\d+),p=(\d+)\$([\w-]+)\$([\w-]+)$/;

/** Checks a new password against the rules, and gives its hash with the salt and cost that made it. */
export async function hashPassword(password: string, minLength = MIN_PASSWORD_LENGTH): Promise<string> {
  checkPassword(password, minLength);
  const salt = crypto.getRandomValues(new Uint8Array(SALT_BYTES));
  const hash = await derive(password, salt, COST);
  return `scrypt$N=${COST.N},r=${COST.r},p=${COST.p}$${base64url.encode(salt)}$${base64url.encode(hash)}`;
}

/** With nothing stored it does the same work, so that an unknown name takes as long as a wrong password. */
export async function verifyPassword(password: string, stored: string | null | undefined): Promise<boolean> {
  const [, N, r, p, salt, hash] = STORED.exec(stored ?? "") ?? [];
  if (salt === undefined || hash === undefined) {
    await derive(password, new Uint8Array(SALT_BYTES), COST);
    return false;
  }
  const derived = await derive(password, base64url.decode(salt), {
    N: Number(N),
    r: Number(r),
    p: Number(p),
  });
  return timingSafeEqual(derived, base64url.decode(hash));
}

export function checkPassword(password: string, minLength = MIN_PASSWORD_LENGTH): void {
  const fault = findFault(password, minLength);
  if (fault) throw new AccountError("invalid_password", `A password ${fault}.`);
}

function findFault(password: string, minLength: number): string | undefined {
  const { length } = [...password.normalize("NFC")];
  if (length < minLength) return `needs at least ${minLength} characters`;
  if (length > MAX_PASSWORD_LENGTH) return `can have at most ${MAX_PASSWORD_LENGTH} characters`;
  if (/[\r\n]/.test(password)) return "cannot contain a line break, since no login form could take it";
  return undefined;
}

let lastInLine: Promise<unknown> = Promise.resolve();

/** One at a time, so that a rush of logins leaves memory, threads and a core to everything else. */
function derive(password: string, salt: Uint8Array, cost: Cost): Promise<Uint8Array> {
  const hash = lastInLine.then(() => runScrypt(password, salt, cost));
  lastInLine = hash.catch(() => {});
  return hash;
}

function runScrypt(password: string, salt: Uint8Array, cost: Cost): Promise<Uint8Array> {
  // Keyboards differ in how they compose accents, and in whether they type full-width letters.
  const normal = password.normalize("NFKC");
  const options = { ...cost, maxmem: 256 * cost.N * cost.r };
  return new Promise((resolve, reject) => {
    scrypt(normal, salt, HASH_BYTES, options, (error, hash) => (error ? reject(error) : resolve(hash)));
  });
}
