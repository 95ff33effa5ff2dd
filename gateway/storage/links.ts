import type { LinkStore } from "../../auth/links.ts";
import { type Database, sql } from "./database.ts";
import { toUser, type UserRow } from "./users.ts";

/** Disabling or removing a user drops their link, and neither kind of user can be given one. */
export function linkStore(database: Database): LinkStore {
  return {
    async replace(user, hash, expiresAt) {
      const rows = await database.query(sql`
        INSERT OR REPLACE INTO password_links (user_id, hash, expires_at)
        SELECT id, ${hash}, ${expiresAt} FROM users
        WHERE id = ${user.id} AND removed_at IS NULL AND disabled_at IS NULL RETURNING user_id`);
      return rows.length > 0;
    },

    async find(hash, now) {
      const [row] = await database.query<UserRow>(sql`
        SELECT users.* FROM password_links JOIN users ON users.id = user_id
        WHERE hash = ${hash} AND expires_at > ${now}`);
      return row && toUser(row);
    },

    async redeem(hash, passwordHash, now) {
      const [rows] = await database.batch([
        sql`
          UPDATE users SET password_hash = ${passwordHash}, invited_at = NULL
          WHERE id = (SELECT user_id FROM password_links WHERE hash = ${hash} AND expires_at > ${now}) RETURNING *`,
        sql`
          DELETE FROM sessions
          WHERE user_id = (SELECT user_id FROM password_links WHERE hash = ${hash} AND expires_at > ${now})`,
        sql`DELETE FROM password_links WHERE hash = ${hash}`,
      ]);
      const row = rows?.[0] as UserRow | undefined;
      return row && toUser(row);
    },
  };
}
