import { type Account, ADMIN_ROLE, type User, type UserStore } from "../../auth/users.ts";
import { type Database, type Statement, sql } from "./database.ts";
import { FACTOR_TABLES } from "./factors.ts";

export interface UserRow {
  readonly id: number;
  readonly name: string;
  readonly key: string;
  readonly roles: string;
}

interface AccountRow extends UserRow {
  readonly password_hash: string | null;
  readonly invited_at: number | null;
  readonly disabled_at: number | null;
  readonly removed_at: number | null;
}

const WAYS_IN = ["sessions", "password_links"];
const BELONGINGS = ["tokens", "personal_tiddlers", "personal_bases", "merge_notices", ...FACTOR_TABLES];

const WORKING_ADMINS = `
  SELECT users.id FROM users, json_each(users.roles) AS role
  WHERE role.value = '${ADMIN_ROLE}' AND removed_at IS NULL AND disabled_at IS NULL AND invited_at IS NULL`;

/** Holds for every row of `users` but that of the only admin who can log in. */
const IS_NOT_LAST_ADMIN = `(id NOT IN (${WORKING_ADMINS}) OR (SELECT count(*) FROM (${WORKING_ADMINS})) > 1)`;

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
    insert: ({ name, key, roles, passwordHash, isInvited }) =>
      change(sql`
        INSERT INTO users (name, key, roles, password_hash, created_at, invited_at)
        VALUES (${name}, ${key}, ${JSON.stringify(roles)}, ${passwordHash}, ${now()}, ${isInvited ? now() : null})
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
      const [row] = await database.query<AccountRow>(
        sql`SELECT * FROM users WHERE key = ${key} AND removed_at IS NULL`,
      );
      return row && { user: toUser(row), passwordHash: row.disabled_at === null ? row.password_hash : null };
    },

    async list() {
      const rows = await database.query<UserRow>(
        sql`SELECT * FROM users WHERE removed_at IS NULL ORDER BY key`,
      );
      return rows.map(toUser);
    },

    async findAccount(key) {
      const [row] = await database.query<AccountRow>(
        sql`SELECT * FROM users WHERE key = ${key} AND key <> '/' || id`,
      );
      return row && toAccount(row);
    },

    async listAccounts() {
      const rows = await database.query<AccountRow>(
        sql`SELECT * FROM users WHERE key <> '/' || id ORDER BY key`,
      );
      return rows.map(toAccount);
    },

    setPasswordHash: (key, passwordHash, sparedSession = "") =>
      change(
        sql`
          UPDATE users SET password_hash = ${passwordHash}, invited_at = NULL
          WHERE key = ${key} AND removed_at IS NULL RETURNING *`,
        sql`DELETE FROM sessions WHERE user_id = (SELECT id FROM users WHERE key = ${key}) AND id <> ${sparedSession}`,
        ...deleteFrom(["password_links"], key, "TRUE"),
      ),

    setRoles: (key, roles, { force } = {}) =>
      change(update(key, sql`roles = ${JSON.stringify(roles)}`, force || roles.includes(ADMIN_ROLE))),

    disable: (key, { force } = {}) =>
      change(
        update(key, sql`disabled_at = ${now()}`, force),
        ...deleteFrom(WAYS_IN, key, "disabled_at IS NOT NULL"),
      ),

    enable: (key) => change(update(key, sql`disabled_at = NULL`, true)),

    remove: (key, { force } = {}) =>
      change(
        update(key, sql`removed_at = ${now()}, password_hash = NULL, roles = '[]'`, force),
        ...deleteFrom([...WAYS_IN, ...FACTOR_TABLES, "familiar_sources"], key, "removed_at IS NOT NULL"),
      ),

    // The row stays under a key that no name can have. The next holder gets a new id, and so nothing stored for this one.
    release: (key) =>
      change(
        sql`SELECT * FROM users WHERE key = ${key} AND key <> '/' || id AND removed_at IS NOT NULL`,
        ...deleteFrom(BELONGINGS, key, "removed_at IS NOT NULL"),
        sql`UPDATE users SET key = '/' || id, identity = NULL WHERE key = ${key} AND removed_at IS NOT NULL`,
      ),
  };
}

/** The check is part of the write, so two admins who remove each other at once cannot both succeed. */
function update(key: string, assignments: Statement, mayBeLastAdmin = false): Statement {
  const condition = mayBeLastAdmin ? "TRUE" : IS_NOT_LAST_ADMIN;
  return {
    text: `UPDATE users SET ${assignments.text} WHERE key = ? AND removed_at IS NULL AND ${condition} RETURNING *`,
    values: [...assignments.values, key],
  };
}

/** Deletes the user's rows if the user meets `condition`, which tells whether the update before it was made. */
function deleteFrom(tables: readonly string[], key: string, condition: string): Statement[] {
  return tables.map((table) => ({
    text: `DELETE FROM ${table} WHERE user_id = (SELECT id FROM users WHERE key = ? AND ${condition})`,
    values: [key],
  }));
}

function toAccount(row: AccountRow): Account {
  return { user: toUser(row), state: stateOf(row), hasPassword: row.password_hash !== null };
}

function stateOf(row: AccountRow): Account["state"] {
  if (row.removed_at !== null) return "removed";
  if (row.disabled_at !== null) return "disabled";
  return row.invited_at === null ? "active" : "invited";
}
