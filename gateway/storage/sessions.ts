import type { SessionStore, Term } from "../../auth/sessions.ts";
import { type Database, sql } from "./database.ts";
import { toUser, type UserRow } from "./users.ts";

export function sessionStore(database: Database): SessionStore {
  return {
    async insert(id, { user, passwordHash }, { renewedAt, expiresAt }) {
      const rows = await database.query(sql`
        INSERT INTO sessions (id, user_id, created_at, renewed_at, expires_at)
        SELECT ${id}, id, ${renewedAt}, ${renewedAt}, ${expiresAt} FROM users
        WHERE id = ${user.id} AND password_hash IS ${passwordHash} AND removed_at IS NULL AND disabled_at IS NULL
        RETURNING id`);
      return rows.length > 0;
    },

    async prune(user, keep, now) {
      await database.batch([
        sql`DELETE FROM sessions WHERE expires_at <= ${now}`,
        sql`
          DELETE FROM sessions WHERE id IN (
            SELECT id FROM sessions WHERE user_id = ${user.id}
            ORDER BY renewed_at DESC, rowid DESC LIMIT -1 OFFSET ${keep})`,
      ]);
    },

    async find(id) {
      const [row] = await database.query<UserRow & Term & { confirmedAt: number | null }>(sql`
        SELECT users.id, name, key, roles, renewed_at AS renewedAt, expires_at AS expiresAt,
          confirmed_at AS confirmedAt
        FROM sessions JOIN users ON users.id = user_id WHERE sessions.id = ${id} AND disabled_at IS NULL`);
      if (!row) return undefined;
      const { renewedAt, expiresAt, confirmedAt } = row;
      return { user: toUser(row), renewedAt, expiresAt, confirmedAt };
    },

    async renew(id, { renewedAt, expiresAt }) {
      const rows = await database.query(sql`
        UPDATE sessions SET renewed_at = ${renewedAt}, expires_at = ${expiresAt} WHERE id = ${id} RETURNING id`);
      return rows.length > 0;
    },

    async confirm(id, now) {
      const rows = await database.query(sql`
        UPDATE sessions SET confirmed_at = ${now} WHERE id = ${id} RETURNING id`);
      return rows.length > 0;
    },

    async delete(id) {
      await database.query(sql`DELETE FROM sessions WHERE id = ${id}`);
    },

    async rename(id, newId) {
      await database.query(sql`UPDATE sessions SET id = ${newId} WHERE id = ${id}`);
    },

    async setPlace(id, place) {
      await database.query(sql`UPDATE sessions SET place = ${JSON.stringify(place)} WHERE id = ${id}`);
    },

    async list(user) {
      const rows = await database.query<Term & { id: string; createdAt: number; place: string | null }>(sql`
        SELECT id, created_at AS createdAt, renewed_at AS renewedAt, expires_at AS expiresAt, place
        FROM sessions WHERE user_id = ${user.id} ORDER BY renewed_at DESC, rowid DESC`);
      return rows.map((row) => ({ ...row, place: JSON.parse(row.place ?? "null") }));
    },

    async deleteOne(user, id) {
      await database.query(sql`DELETE FROM sessions WHERE user_id = ${user.id} AND id = ${id}`);
    },

    async deleteAll(user, exceptId) {
      await database.query(sql`DELETE FROM sessions WHERE user_id = ${user.id} AND id <> ${exceptId}`);
    },
  };
}
