import { DAY_MS, HOUR_MS, MONTH_MS } from "../config/span.ts";
import { type Database, sql } from "./database.ts";
import { dropUnusedParts } from "./file-parts.ts";

const KEEP_HOURLY_MS = 14 * DAY_MS;
const KEEP_DAILY_MS = 90 * DAY_MS;

/**
 * Of each file, keeps every version for a day, the last of each hour for two weeks, the last of each day for
 * 90 days, and then the last of each month. What never reached the share is kept for 90 days.
 *
 * If the whole is still too large, the oldest go, but never a file's last two, nor its last unsaved one.
 */
export async function thinFileVersions(database: Database, now: number, limitBytes: number): Promise<void> {
  await database.batch([
    sql`DELETE FROM file_versions WHERE (state = 'partial' AND kept_at < ${now - DAY_MS})
        OR (state = 'unsaved' AND kept_at < ${now - KEEP_DAILY_MS})`,
    // A version that was found may be far older than the save that replaced it, so the two do not compete.
    sql`DELETE FROM file_versions WHERE state IN ('saved', 'found') AND kept_at < ${now - DAY_MS} AND id NOT IN (
          SELECT max(id) FROM (
            SELECT *, CASE WHEN kept_at < ${now - KEEP_DAILY_MS} THEN ${MONTH_MS}
              WHEN kept_at < ${now - KEEP_HOURLY_MS} THEN ${DAY_MS} ELSE ${HOUR_MS} END AS period
            FROM file_versions WHERE kept_at < ${now - DAY_MS})
          GROUP BY upstream, state, period, CAST(kept_at / period AS INTEGER))`,
  ]);
  await dropUnusedParts(database);
  const [used] = await database.query<{ bytes: number }>(sql`SELECT total(bytes) AS bytes FROM file_parts`);
  if (!used || used.bytes <= limitBytes) return;
  // Each part counts towards the newest version that has it.
  await database.query(
    sql`WITH owned AS (
          SELECT (SELECT max(version_id) FROM file_version_parts WHERE hash = part.hash) AS owner, bytes
          FROM file_parts AS part),
        totals AS (SELECT owner, sum(sum(bytes)) OVER (ORDER BY owner DESC) AS total FROM owned GROUP BY owner),
        ranked AS (
          SELECT id, state, row_number() OVER (PARTITION BY upstream, state = 'unsaved' ORDER BY id DESC) AS place
          FROM file_versions WHERE state != 'partial')
        DELETE FROM file_versions WHERE id <= (SELECT max(owner) FROM totals WHERE total > ${limitBytes})
          AND id IN (SELECT id FROM ranked WHERE place > CASE state WHEN 'unsaved' THEN 1 ELSE 2 END)`,
  );
  await dropUnusedParts(database);
}
