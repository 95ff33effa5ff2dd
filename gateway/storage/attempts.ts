import type { AttemptStore, RecordedAttempt } from "../../auth/throttle.ts";
import { type Database, sql } from "./database.ts";

export function attemptStore(database: Database): AttemptStore {
  return {
    related: ({ source, target }, now) =>
      database.query<RecordedAttempt>(sql`
        SELECT id, source, target, checking_until AS checkingUntil, expires_at AS expiresAt FROM login_attempts
        WHERE (source = ${source} OR target = ${target}) AND expires_at > ${now} ORDER BY id`),

    async claim({ source, target, checkingUntil, expiresAt }, atOnce, now) {
      const [, claimed] = await database.batch([
        sql`DELETE FROM login_attempts WHERE expires_at <= ${now}`,
        sql`
          INSERT INTO login_attempts (source, target, checking_until, expires_at)
          SELECT ${source}, ${target}, ${checkingUntil}, ${expiresAt}
          WHERE (SELECT count(*) FROM login_attempts WHERE checking_until > ${now}) < ${atOnce} RETURNING id`,
      ]);
      return (claimed?.[0] as { id: number } | undefined)?.id;
    },

    async markWrong(id) {
      await database.query(sql`UPDATE login_attempts SET checking_until = 0 WHERE id = ${id}`);
    },

    async withdraw(id) {
      await database.query(sql`DELETE FROM login_attempts WHERE id = ${id}`);
    },

    async forgive({ source, target }, now) {
      await database.query(sql`
        DELETE FROM login_attempts WHERE source = ${source} AND target = ${target} AND checking_until <= ${now}`);
    },
  };
}
