import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";
import { sleep } from "../sleep.ts";
import { sql } from "./database.ts";

/** Short, so that a lock whose holder was killed soon frees itself. A living holder renews it. */
const LEASE_MS = 6000;
const RENEW_MS = 2000;
const LONGEST_PAUSE_MS = 250;
const LONGEST_WAIT_MS = 30_000;

/** Runs `work` while no other request, on any instance of the gateway, holds the lock of that name. */
export async function withLock<Result>(
  platform: Platform,
  name: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const holder = crypto.randomUUID();
  await acquire(platform, name, holder);
  const renewal = setInterval(() => platform.background(claim(platform, name, holder)), RENEW_MS);
  try {
    return await work();
  } finally {
    clearInterval(renewal);
    await release(platform, name, holder);
  }
}

/** Failing here must not turn a finished save into an error, or hide the cause of a failed one. */
async function release({ database, log }: Platform, name: string, holder: string): Promise<void> {
  try {
    await database.query(sql`DELETE FROM locks WHERE name = ${name} AND holder = ${holder}`);
  } catch (error) {
    log("warn", "A lock could not be released, and is left to run out.", { cause: String(error) });
  }
}

async function acquire(platform: Platform, name: string, holder: string): Promise<void> {
  let waited = 0;
  while (!(await claim(platform, name, holder))) {
    if (waited > LONGEST_WAIT_MS) {
      const detail = "Other saves of that tiddler or file are still under way. Try again.";
      throw new Problem(503, "tiddler_busy", detail, { headers: { "Retry-After": "5" } });
    }
    const pause = Math.min(5 + waited / 4, LONGEST_PAUSE_MS);
    await sleep(pause);
    waited += pause;
  }
}

async function claim(platform: Platform, name: string, holder: string): Promise<boolean> {
  const now = platform.now();
  const claimed = await platform.database.query(
    sql`INSERT INTO locks (name, holder, expires_at) VALUES (${name}, ${holder}, ${now + LEASE_MS})
        ON CONFLICT (name) DO UPDATE SET holder = excluded.holder, expires_at = excluded.expires_at
        WHERE holder = excluded.holder OR expires_at <= ${now}
        RETURNING name`,
  );
  return claimed.length > 0;
}
