import { setTimeout as sleep } from "node:timers/promises";
import { Problem } from "../../gateway/http/problem.ts";

/** How long to wait for another process, such as `tiddlygate user add`, to finish its write. */
export const BUSY_MS = 5000;
const LONGEST_PAUSE_MS = 50;
const RETRY_AFTER = { "Retry-After": "5" };

/**
 * Runs `attempt` again while another process holds the database. SQLite's own busy timeout would do that
 * without letting any other request run. A lock that stays, or a disk that refuses, becomes a Problem.
 */
export async function whenFree<Result>(attempt: () => Result): Promise<Result> {
  let deadline: number | undefined;
  for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    try {
      return attempt();
    } catch (error) {
      if (!hasCode(error, /^SQLITE_BUSY/)) throw hasCode(error, /^SQLITE_(FULL|IOERR)/) ? full(error) : error;
      deadline ??= performance.now() + BUSY_MS;
      if (performance.now() >= deadline) throw locked(error);
      await sleep(pause);
    }
  }
}

function hasCode(error: unknown, pattern: RegExp): boolean {
  return pattern.test(String((error as { code?: unknown }).code));
}

function locked(cause: unknown): Problem {
  const detail = "The gateway's database is locked by another program. Try again.";
  return new Problem(503, "database_busy", detail, { cause, headers: RETRY_AFTER });
}

function full(cause: unknown): Problem {
  const detail = "The disk that holds the gateway's database is full or failing.";
  return new Problem(503, "disk_failed", detail, { cause, headers: RETRY_AFTER });
}
