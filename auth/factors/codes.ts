import { Secret, TOTP } from "otpauth";
import { fingerprint } from "../secrets.ts";
import type { User } from "../users.ts";

const RECOVERY_CODES = 10;
/** 80 bits are too many to guess from a stolen hash, so a fast hash will do. */
const RECOVERY_CODE_BYTES = 10;

export function newTotpSecret(): string {
  return new Secret({ size: 20 }).base32;
}

export function isTotpSecret(text: string | undefined): text is string {
  return text !== undefined && /^[A-Z2-7]{32}$/.test(text);
}

/** The `otpauth:` address that an authenticator app reads. A colon would end the issuer's name early. */
export function totpAddress(secret: string, user: User, hostname: string): string {
  const label = `${user.name}@${hostname}`.replaceAll(":", "-");
  return new TOTP({ issuer: "Tiddlygate", label, secret }).toString();
}

/** The 30-second step that a code belongs to, if it is the present one or next to it. */
export function stepOf(typed: string, secret: string, timestamp: number): number | undefined {
  const token = tidy(typed);
  if (!/^\d{6}$/.test(token)) return undefined;
  const totp = new TOTP({ secret });
  const drift = totp.validate({ token, timestamp, window: 1 });
  return drift === null ? undefined : totp.counter({ timestamp }) + drift;
}

export function newRecoveryCodes(): string[] {
  const newCode = () => new Secret({ size: RECOVERY_CODE_BYTES }).base32.toLowerCase();
  return Array.from({ length: RECOVERY_CODES }, () => inFours(newCode(), "-"));
}

export function hashRecoveryCode(user: User, typed: string): Promise<string> {
  // Base32 has no 0, 1 or 8, so these were misread from paper.
  const code = tidy(typed).replaceAll("0", "o").replaceAll("1", "l").replaceAll("8", "b");
  return fingerprint(`${user.id}:${code}`);
}

export function inFours(text: string, separator: string): string {
  return text.replace(/.{4}(?!$)/g, `$&${separator}`);
}

/** Codes are shown in groups, and some keyboards type wide digits or their own script's. */
function tidy(typed: string): string {
  return typed
    .normalize("NFKC")
    .replace(/[\s\p{Pd}\p{Cf}]/gu, "")
    .replace(/\p{Nd}/gu, toAsciiDigit)
    .toLowerCase();
}

/** Unicode lists the digits of each script in one run, from 0 to 9. */
function toAsciiDigit(digit: string): string {
  const point = digit.codePointAt(0) ?? 0;
  let start = point;
  while (/\p{Nd}/u.test(String.fromCodePoint(start - 1))) start--;
  return String((point - start) % 10);
}
