import { setImmediate } from "node:timers";
import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../../gateway/http/body.ts";
import type { Statement } from "../../gateway/storage/database.ts";
import { whenFree } from "./database-trouble.ts";

const MAX_BYTES = 4 * MEGABYTE;
const MAX_STATEMENTS = 200;
const MAX_RESULT_BYTES = 32 * 1024;
/** Roughly what an object or a property takes, apart from its text. */
const OVERHEAD_BYTES = 64;

interface RememberedRows {
  select(statement: Statement): Promise<unknown[]>;
  nextLook(): Promise<void>;
}

/** Made by any connection of this process. */
let writes = 0;

export function noteWrite(): void {
  writes++;
}

/**
 * Answers a repeated SELECT from memory until someone writes. `readVersion` gives a number that changes when
 * another process has. A remembered answer waits for the next look at that number, which all requests of
 * one turn of the event loop share. So it is never older than the request that it serves.
 */
export function rememberRows(
  run: (statement: Statement) => unknown[],
  readVersion: () => number,
): RememberedRows {
  const results = new LRUCache<string, readonly unknown[]>({
    maxSize: MAX_BYTES,
    maxEntrySize: MAX_RESULT_BYTES,
    sizeCalculation: sizeOf,
  });
  let statements = 0;
  // A number makes a shorter key than the SQL does.
  const numbers = new LRUCache<string, number>({ max: MAX_STATEMENTS, memoMethod: () => statements++ });
  const seen = { writes, version: Number.NaN };
  let nextCheck: Promise<void> | undefined;
  let isJustChecked = false;

  function check(): void {
    nextCheck = undefined;
    try {
      const version = readVersion();
      if (version !== seen.version) results.clear();
      seen.version = version;
      isJustChecked = true;
    } catch {
      // Those who wait then ask the database itself, and meet its fault there.
      results.clear();
    }
  }

  function scheduleCheck(): Promise<void> {
    const checked = new Promise((resolve) => setImmediate(resolve)).then(check);
    // Between two immediates only those who waited run on, and no new request can come in.
    setImmediate(() => {
      isJustChecked = false;
    });
    return checked;
  }

  function recall(key: string): readonly unknown[] | undefined {
    if (seen.writes !== writes) results.clear();
    seen.writes = writes;
    return results.get(key);
  }

  function load(statement: Statement, key: string): unknown[] {
    const rows = run(statement).map(Object.freeze);
    results.set(key, rows);
    return rows;
  }

  const nextLook = () => (nextCheck ??= scheduleCheck());

  async function select(statement: Statement): Promise<unknown[]> {
    const key = numbers.memo(statement.text) + JSON.stringify(statement.values);
    if (!isJustChecked && recall(key)) await nextLook();
    return [...(recall(key) ?? (await whenFree(() => load(statement, key))))];
  }

  return { select, nextLook };
}

function sizeOf(rows: readonly unknown[], key: string): number {
  let size = OVERHEAD_BYTES + 2 * key.length;
  for (const row of rows) {
    if (size > MAX_RESULT_BYTES) break;
    for (const value of Object.values(row as object)) size += OVERHEAD_BYTES + 2 * String(value).length;
  }
  return size;
}
