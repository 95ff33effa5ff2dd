import type { KeyStore } from "../../auth/signed.ts";
import { type Database, sql } from "./database.ts";

export function keyStore(database: Database): KeyStore {
  return {
    async obtain(purpose, candidate) {
      const [, rows] = await database.batch([
        sql`INSERT OR IGNORE INTO signing_keys (purpose, secret) VALUES (${purpose}, ${candidate})`,
        sql`SELECT secret FROM signing_keys WHERE purpose = ${purpose}`,
      ]);
      const [{ secret }] = rows as [{ secret: string }];
      return secret;
    },
  };
}
