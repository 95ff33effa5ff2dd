import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";
import { sleep } from "../sleep.ts";
import { sql } from "./database.ts";

/** Short, so that a lock whose holder was killed soon frees itself. A living holder renews it. */
const LEASE_MS = 6000;
const RENEW_MS = 2000;
/**
 * How long a waiter must itself have seen a lease go unrenewed. The clock alone does not tell: after a pause
 * of the whole process or machine every lease has run out, though its holder is about to renew it.
 */
const GRACE_MS = 3000;
const MAX_PAUSE_MS = 250;
const MAX_WAIT_MS = 30_000;

export interface Lock {
  /** False once another instance has taken it over, because this one stood still for longer than the lease. */
  isHeld(): Promise<boolean>;
}

/** Runs `work` while no other request, on any instance of the gateway, holds the lock of that name. */
export async function withLock<Result>(
  platform: Platform,
  name: string,
  work: (lock: Lock) => Promise<Result>,
): Promise<Result> {
  const holder = crypto.randomUUID();
  await acquire(platform, name, holder);
  const renewal = setInterval(() => platform.background(renew(platform, name, holder)), RENEW_MS);
  try {
    return await work({ isHeld: async () => (await readLease(platform, name))?.holder === holder });
  } finally {
    clearInterval(renewal);
    await release(platform, name, holder);
  }
}

export function lockBusy(): Problem {
  const detail = "Other saves of that tiddler or file are still under way. Try again.";
  return new Problem(503, "tiddler_busy", detail, { headers: { "Retry-After": "5" } });
}

async function acquire(platform: Platform, name: string, holder: string): Promise<void> {
  if (await claim(platform, name, holder)) return;
  let seen = { expiresAt: 0, since: 0 };
  for (let waited = 0; waited <= MAX_WAIT_MS; ) {
    const pause = Math.min(5 + waited / 4, MAX_PAUSE_MS);
    await sleep(pause);
    waited += pause;
    const expiresAt = (await readLease(platform, name))?.expires_at;
    if (expiresAt !== undefined && expiresAt !== seen.expiresAt) seen = { expiresAt, since: waited };
    const isAbandoned = waited - seen.since >= GRACE_MS && seen.expiresAt <= platform.now();
    if (expiresAt !== undefined && !isAbandoned) continue;
    if (await claim(platform, name, holder, expiresAt)) return;
  }
  throw lockBusy();
}

/** Takes a lock that is free, or whose lease still ends at `abandonedAt`. */
async function claim(platform: Platform, name: string, holder: string, abandonedAt = -1): Promise<boolean> {
  const claimed = await platform.database.query(
    sql`INSERT INTO locks (name, holder, expires_at) VALUES (${name}, ${holder}, ${platform.now() + LEASE_MS})
        ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
        WHERE expires_at = ${abandonedAt}
        RETURNING name`,
  );
  return claimed.length > 0;
}

async function readLease({ database }: Platform, name: string) {
  const [lease] = await database.query<{ holder: string; expires_at: number }>(
    sql`SELECT holder, expires_at FROM locks WHERE name = ${name}`,
  );
  return lease;
}

async function renew(platform: Platform, name: string, holder: string): Promise<void> {
  await platform.database.query(
    sql`UPDATE locks SET expires_at = ${platform.now() + LEASE_MS} WHERE name = ${name} AND holder = ${holder}`,
  );
}

/** Failing here must not turn a finished save into an error, or hide the cause of a failed one. */
async function release({ database, log }: Platform, name: string, holder: string): Promise<void> {
  try {
    await database.query(sql`DELETE FROM locks WHERE name = ${name} AND holder = ${holder}`);
  } catch (error) {
    log("warn", "A lock could not be released, and is left to run out.", { cause: String(error) });
  }
}
