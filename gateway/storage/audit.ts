import { foldName } from "../../auth/names.ts";
import type { AuditEntry, AuditKind } from "../audit/entry.ts";
import { type Database, sql } from "./database.ts";

const ROWS_PER_KIND = 10_000;

/** Every part that is given must fit. */
interface AuditSearch {
  /** Found anywhere in the entry, in any case. */
  readonly text?: string | undefined;
  /** Whoever acted or was acted on. */
  readonly user?: string | undefined;
  /** Found anywhere in the event's name. */
  readonly event?: string | undefined;
  readonly since?: number | undefined;
  /** Only entries older than the one with this id. */
  readonly before?: number | undefined;
  readonly limit: number;
}

export interface StoredEntry extends AuditEntry {
  readonly id: number;
}

export function auditStore(database: Database, rowsPerKind = ROWS_PER_KIND) {
  return {
    async add(kind: AuditKind, entry: AuditEntry): Promise<void> {
      const { at, event, user = "", subject = "", reason = "", from } = entry;
      const words = foldName([event, user, subject, reason, from].join(" "));
      await database.batch([
        sql`
          INSERT INTO audit (kind, place, at, event, user_key, subject_key, words, entry)
          SELECT ${kind}, coalesce(max(place), 0) + 1, ${at}, ${event}, ${foldName(user)}, ${foldName(subject)},
            ${words}, ${JSON.stringify(entry)}
          FROM audit WHERE kind = ${kind}`,
        sql`
          DELETE FROM audit
          WHERE kind = ${kind} AND place <= (SELECT max(place) FROM audit WHERE kind = ${kind}) - ${rowsPerKind}`,
      ]);
    },

    /** Newest first. */
    async search(search: AuditSearch): Promise<StoredEntry[]> {
      const { text = "", user = "", event = "", since = 0, before = Number.MAX_SAFE_INTEGER, limit } = search;
      const key = foldName(user);
      const rows = await database.query<{ id: number; entry: string }>(sql`
        SELECT id, entry FROM audit
        WHERE id < ${before} AND at >= ${since}
          AND instr(words, ${foldName(text)}) AND instr(event, ${foldName(event)})
          AND ${key} IN ('', user_key, subject_key)
        ORDER BY id DESC LIMIT ${limit}`);
      return rows.map(({ id, entry }) => ({ ...JSON.parse(entry), id }));
    },
  };
}
