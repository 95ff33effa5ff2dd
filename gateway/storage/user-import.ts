import type { ImportStore } from "../../auth/import.ts";
import { type Database, sql } from "./database.ts";

export function importStore(database: Database, now: () => number): ImportStore {
  return {
    async takenKeys() {
      const rows = await database.query<{ key: string; removed_at: number | null }>(
        sql`SELECT key, removed_at FROM users`,
      );
      return new Map(rows.map(({ key, removed_at }) => [key, { isRemoved: removed_at !== null }]));
    },

    // One statement, since D1 counts each one of a batch against its limit.
    async insertAll(users) {
      await database.query(sql`
        INSERT INTO users (name, key, roles, password_hash, created_at)
        SELECT value ->> 'name', value ->> 'key', value -> 'roles', value ->> 'passwordHash', ${now()}
        FROM json_each(${JSON.stringify(users)})`);
    },
  };
}
