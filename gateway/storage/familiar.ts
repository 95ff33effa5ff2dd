import type { FamiliarStore } from "../../auth/login.ts";
import { type Database, sql } from "./database.ts";

export function familiarStore(database: Database): FamiliarStore {
  return {
    async has(key, source) {
      const rows = await database.query(sql`
        SELECT 1 FROM familiar_sources JOIN users ON users.id = user_id WHERE key = ${key} AND source = ${source}`);
      return rows.length > 0;
    },

    async remember(user, kind, source, keep) {
      await database.batch([
        // Replacing gives the row a new id, so ids are in order of last use.
        sql`INSERT OR REPLACE INTO familiar_sources (user_id, kind, source) VALUES (${user.id}, ${kind}, ${source})`,
        sql`
          DELETE FROM familiar_sources WHERE id IN (
            SELECT id FROM familiar_sources WHERE user_id = ${user.id} AND kind = ${kind}
            ORDER BY id DESC LIMIT -1 OFFSET ${keep})`,
      ]);
    },
  };
}
