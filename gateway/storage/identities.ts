import type { Outsider } from "../../auth/outsiders.ts";
import type { Credentials, User } from "../../auth/users.ts";
import { type Database, sql } from "./database.ts";
import { toUser, type UserRow } from "./users.ts";

type Identity = Pick<Outsider, "issuer" | "subject">;

export interface OutsideAccount extends Credentials {
  /** Disabled or removed. */
  readonly isClosed: boolean;
}

interface AccountRow extends UserRow {
  readonly password_hash: string | null;
  readonly is_closed: number;
}

const encode = ({ issuer, subject }: Identity) => JSON.stringify([issuer, subject]);

/** The accounts that single sign-on has made, and the logins that it has finished. */
export function identityStore(database: Database, now: () => number) {
  return {
    async find(identity: Identity): Promise<OutsideAccount | undefined> {
      const [row] = await database.query<AccountRow>(sql`
        SELECT *, coalesce(removed_at, disabled_at) IS NOT NULL AS is_closed
        FROM users WHERE identity = ${encode(identity)}`);
      return row && { user: toUser(row), passwordHash: row.password_hash, isClosed: row.is_closed === 1 };
    },

    /** Gives nothing if the name or the identity has an account, be it a removed one. */
    async insert(identity: Identity, { name, key, roles }: Omit<User, "id">): Promise<User | undefined> {
      const [row] = await database.query<UserRow>(sql`
        INSERT INTO users (name, key, roles, identity, created_at)
        VALUES (${name}, ${key}, ${JSON.stringify(roles)}, ${encode(identity)}, ${now()})
        ON CONFLICT DO NOTHING RETURNING *`);
      return row && toUser(row);
    },

    /** The issuer of a user who has no password to show instead. */
    async soleIssuer(user: User): Promise<string | undefined> {
      const [row] = await database.query<{ issuer: string | null }>(sql`
        SELECT json_extract(identity, '$[0]') AS issuer FROM users
        WHERE id = ${user.id} AND password_hash IS NULL`);
      return row?.issuer ?? undefined;
    },

    async endSessionsAndTokens(user: User): Promise<void> {
      await database.batch([
        sql`DELETE FROM sessions WHERE user_id = ${user.id}`,
        sql`DELETE FROM tokens WHERE user_id = ${user.id}`,
      ]);
    },

    /** True only the first time. */
    async spendState(state: string, expiresAt: number): Promise<boolean> {
      const [, rows = []] = await database.batch([
        sql`DELETE FROM spent_states WHERE expires_at < ${now()}`,
        sql`INSERT OR IGNORE INTO spent_states (state, expires_at) VALUES (${state}, ${expiresAt}) RETURNING state`,
      ]);
      return rows.length > 0;
    },
  };
}
