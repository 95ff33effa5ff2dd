import { DAY_MS, MONTH_MS } from "../config/span.ts";
import { type Database, sql } from "./database.ts";

const KEEP_ALL_MS = 14 * DAY_MS;
const KEEP_DAILY_MS = 90 * DAY_MS;

/**
 * Of each tiddler, keeps every version for two weeks, the last of each day for 90 days, and then the last of
 * each month. If the whole is still too large, the oldest go.
 *
 * Versions compete only if they were both saved and kept in the same period. An old text that came into the
 * history on the day that it was replaced or deleted would otherwise give way to its successor.
 */
export async function thinHistory(database: Database, now: number, limitBytes: number): Promise<void> {
  await database.batch([
    sql`DELETE FROM versions WHERE kept_at < ${now - KEEP_ALL_MS} AND id NOT IN (
          SELECT max(id) FROM (
            SELECT *, CASE WHEN kept_at < ${now - KEEP_DAILY_MS} THEN ${MONTH_MS} ELSE ${DAY_MS} END AS period
            FROM versions WHERE kept_at < ${now - KEEP_ALL_MS})
          GROUP BY upstream, title, CAST(kept_at / period AS INTEGER), CAST(saved_at / period AS INTEGER))`,
    sql`DELETE FROM versions WHERE id IN (
          SELECT id FROM (SELECT id, sum(bytes) OVER (ORDER BY kept_at DESC, id DESC) AS total FROM versions)
          WHERE total > ${limitBytes})`,
  ]);
}
