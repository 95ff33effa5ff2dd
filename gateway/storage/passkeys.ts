import type { Passkey, PasskeyStore } from "../../auth/factors/passkeys.ts";
import { type Database, sql } from "./database.ts";

interface PasskeyRow extends Pick<Passkey, "id" | "host" | "label" | "counter"> {
  readonly public_key: string;
  readonly created_at: number;
  readonly last_used_at: number | null;
}

function toPasskey(row: PasskeyRow): Passkey {
  const { id, host, label, counter } = row;
  const times = { createdAt: row.created_at, lastUsedAt: row.last_used_at };
  return { id, host, label, counter, publicKey: row.public_key, ...times };
}

export function passkeyStore(database: Database): PasskeyStore {
  return {
    async list(user) {
      const rows = await database.query<PasskeyRow>(
        sql`SELECT * FROM passkeys WHERE user_id = ${user.id} ORDER BY created_at`,
      );
      return rows.map(toPasskey);
    },

    async find(id) {
      const [row] = await database.query<PasskeyRow & { key: string }>(sql`
        SELECT passkeys.*, key FROM passkeys JOIN users ON users.id = user_id WHERE passkeys.id = ${id}`);
      return row && { ...toPasskey(row), userKey: row.key };
    },

    async insert(user, { id, host, label, publicKey, counter, createdAt }, most) {
      const rows = await database.query(sql`
        INSERT INTO passkeys (id, user_id, host, label, public_key, counter, created_at)
        SELECT ${id}, ${user.id}, ${host}, ${label}, ${publicKey}, ${counter}, ${createdAt}
        WHERE (SELECT count(*) FROM passkeys WHERE user_id = ${user.id}) < ${most}
        ON CONFLICT (id) DO NOTHING RETURNING 1`);
      return rows.length > 0;
    },

    async noteUse(id, counter, now) {
      await database.query(
        sql`UPDATE passkeys SET counter = max(counter, ${counter}), last_used_at = ${now} WHERE id = ${id}`,
      );
    },

    async spendChallenge(id, expiresAt, now) {
      const [, rows = []] = await database.batch([
        sql`DELETE FROM spent_challenges WHERE expires_at <= ${now}`,
        sql`INSERT OR IGNORE INTO spent_challenges (id, expires_at) VALUES (${id}, ${expiresAt}) RETURNING 1`,
      ]);
      return rows.length > 0;
    },
  };
}
