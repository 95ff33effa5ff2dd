import type { FactorStore } from "../../auth/factors/factors.ts";
import type { User } from "../../auth/users.ts";
import { type Database, type Statement, sql } from "./database.ts";

export const FACTOR_TABLES = ["totp_secrets", "passkeys", "recovery_codes"];

export function factorStore(database: Database): FactorStore {
  /** Runs the statements as one, and says whether the first gave a row. */
  async function givesRow(...statements: Statement[]): Promise<boolean> {
    const [rows = []] = await database.batch(statements);
    return rows.length > 0;
  }

  return {
    async held({ id }) {
      const [row] = await database.query<{ totp: number; passkeys: number; codes: number }>(sql`
        SELECT (SELECT count(*) FROM totp_secrets WHERE user_id = ${id}) AS totp,
          (SELECT count(*) FROM passkeys WHERE user_id = ${id}) AS passkeys,
          (SELECT count(*) FROM recovery_codes WHERE user_id = ${id}) AS codes`);
      return { hasTotp: Boolean(row?.totp), passkeys: row?.passkeys ?? 0, recoveryCodes: row?.codes ?? 0 };
    },

    async totpSecret({ id }) {
      const [row] = await database.query<{ secret: string }>(
        sql`SELECT secret FROM totp_secrets WHERE user_id = ${id}`,
      );
      return row?.secret;
    },

    insertTotp: ({ id }, secret, step, onlyFactor) =>
      givesRow(sql`
        INSERT INTO totp_secrets (user_id, secret, spent_step) SELECT ${id}, ${secret}, ${step}
        WHERE NOT (${Number(onlyFactor)} AND EXISTS (SELECT 1 FROM passkeys WHERE user_id = ${id}))
        ON CONFLICT (user_id) DO NOTHING RETURNING 1`),

    spendStep: ({ id }, step) =>
      givesRow(sql`
        UPDATE totp_secrets SET spent_step = ${step} WHERE user_id = ${id} AND spent_step < ${step} RETURNING 1`),

    deleteTotp: (user, keepOne) =>
      givesRow(
        sql`
          DELETE FROM totp_secrets WHERE user_id = ${user.id}
          AND (NOT ${Number(keepOne)} OR EXISTS (SELECT 1 FROM passkeys WHERE user_id = ${user.id})) RETURNING 1`,
        ...afterLastFactor(user),
      ),

    deletePasskey: (user, id, keepOne) =>
      givesRow(
        sql`
          DELETE FROM passkeys WHERE id = ${id} AND user_id = ${user.id} AND (
            NOT ${Number(keepOne)}
            OR EXISTS (SELECT 1 FROM totp_secrets WHERE user_id = ${user.id})
            OR EXISTS (SELECT 1 FROM passkeys WHERE user_id = ${user.id} AND id != ${id})
          ) RETURNING 1`,
        ...afterLastFactor(user),
      ),

    async replaceRecoveryCodes({ id }, hashes) {
      await database.batch([
        sql`DELETE FROM recovery_codes WHERE user_id = ${id}`,
        sql`INSERT INTO recovery_codes (user_id, hash) SELECT ${id}, value FROM json_each(${JSON.stringify(hashes)})`,
      ]);
    },

    spendRecoveryCode: ({ id }, hash) =>
      givesRow(sql`DELETE FROM recovery_codes WHERE user_id = ${id} AND hash = ${hash} RETURNING 1`),

    async reset({ id }) {
      const tables = [...FACTOR_TABLES, "sessions"];
      await database.batch(
        tables.map((table) => ({ text: `DELETE FROM ${table} WHERE user_id = ?`, values: [id] })),
      );
    },

    async markSession(id) {
      await database.query(sql`UPDATE sessions SET has_second_factor = 1 WHERE id = ${id}`);
    },

    // Asked at every request, so not in a batch, which takes the lock for writing.
    async isSessionMarked(id) {
      const rows = await database.query(sql`SELECT 1 FROM sessions WHERE id = ${id} AND has_second_factor`);
      return rows.length > 0;
    },

    async endUnmarkedSessions({ id }) {
      await database.query(sql`DELETE FROM sessions WHERE user_id = ${id} AND NOT has_second_factor`);
    },
  };
}

/** Without a factor, recovery codes stand in for nothing, and a session is no better than a password's. */
function afterLastFactor({ id }: User): Statement[] {
  const hasNone = `user_id = ?
    AND NOT EXISTS (SELECT 1 FROM totp_secrets WHERE user_id = ?)
    AND NOT EXISTS (SELECT 1 FROM passkeys WHERE user_id = ?)`;
  return ["DELETE FROM recovery_codes", "UPDATE sessions SET has_second_factor = 0"].map((change) => ({
    text: `${change} WHERE ${hasNone}`,
    values: [id, id, id],
  }));
}
