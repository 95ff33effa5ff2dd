export const statements: readonly string[] = [
  // JSON: the issuer and subject of an account that single sign-on has made.
  "ALTER TABLE users ADD COLUMN identity TEXT",
  "CREATE UNIQUE INDEX users_by_identity ON users (identity)",

  "CREATE TABLE spent_states (state TEXT PRIMARY KEY, expires_at INTEGER NOT NULL)",
  "CREATE INDEX spent_states_by_expiry ON spent_states (expires_at)",
];
