import type { KeyStore } from "../../auth/signed.ts";
import { type Database, sql } from "./database.ts";

export function keyStore(database: Database): KeyStore {
  return {
    async obtain(purpose, candidate) {
      const reading = sql`SELECT secret FROM signing_keys WHERE purpose = ${purpose}`;
      // Anyone can ask for a signed challenge, which must not take the lock for writing each time.
      const [known] = await database.query<{ secret: string }>(reading);
      if (known) return known.secret;
      const [, rows] = await database.batch([
        sql`INSERT OR IGNORE INTO signing_keys (purpose, secret) VALUES (${purpose}, ${candidate})`,
        reading,
      ]);
      const [{ secret }] = rows as [{ secret: string }];
      return secret;
    },
  };
}
