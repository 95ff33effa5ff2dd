import type { User, UserStore } from "../../auth/users.ts";
import { type Database, type Statement, sql } from "./database.ts";

export interface UserRow {
  readonly id: number;
  readonly name: string;
  readonly key: string;
  readonly roles: string;
}

export function toUser({ id, name, key, roles }: UserRow): User {
  return { id, name, key, roles: JSON.parse(roles) };
}

export function userStore(database: Database, now: () => number): UserStore {
  /** Runs the statements as one, and gives the user that the first of them returns. */
  async function change(...statements: Statement[]): Promise<User | undefined> {
    const [rows] = await database.batch(statements);
    const row = rows?.[0] as UserRow | undefined;
    return row && toUser(row);
  }

  return {
    insert: ({ name, key, roles, passwordHash }) =>
      change(sql`
        INSERT INTO users (name, key, roles, password_hash, created_at)
        VALUES (${name}, ${key}, ${JSON.stringify(roles)}, ${passwordHash}, ${now()})
        ON CONFLICT (key) DO NOTHING RETURNING *`),

    insertFirst: ({ name, key, roles, passwordHash }) =>
      change(sql`
        INSERT INTO users (name, key, roles, password_hash, created_at)
        SELECT ${name}, ${key}, ${JSON.stringify(roles)}, ${passwordHash}, ${now()}
        WHERE NOT EXISTS (SELECT 1 FROM users) RETURNING *`),

    async isEmpty() {
      const rows = await database.query(sql`SELECT 1 FROM users LIMIT 1`);
      return rows.length === 0;
    },

    async find(key) {
      const [row] = await database.query<UserRow & { password_hash: string }>(
        sql`SELECT * FROM users WHERE key = ${key} AND removed_at IS NULL`,
      );
      return row && { user: toUser(row), passwordHash: row.password_hash };
    },

    async list() {
      const rows = await database.query<UserRow>(
        sql`SELECT * FROM users WHERE removed_at IS NULL ORDER BY key`,
      );
      return rows.map(toUser);
    },

    setPasswordHash: (key, passwordHash) =>
      change(
        sql`UPDATE users SET password_hash = ${passwordHash} WHERE key = ${key} AND removed_at IS NULL RETURNING *`,
        endSessions(key),
      ),

    setRoles: (key, roles) =>
      change(sql`
        UPDATE users SET roles = ${JSON.stringify(roles)} WHERE key = ${key} AND removed_at IS NULL RETURNING *`),

    remove: (key) =>
      change(
        sql`
          UPDATE users SET removed_at = ${now()}, password_hash = NULL, roles = '[]'
          WHERE key = ${key} AND removed_at IS NULL RETURNING *`,
        endSessions(key),
        sql`DELETE FROM familiar_sources WHERE user_id = (SELECT id FROM users WHERE key = ${key})`,
      ),
  };
}

function endSessions(key: string): Statement {
  return sql`DELETE FROM sessions WHERE user_id = (SELECT id FROM users WHERE key = ${key})`;
}
