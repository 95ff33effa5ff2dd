export const statements: readonly string[] = [
  // No code of `spent_step` or an earlier step works any more.
  `CREATE TABLE totp_secrets (
    user_id INTEGER PRIMARY KEY REFERENCES users (id),
    secret TEXT NOT NULL,
    spent_step INTEGER NOT NULL
  )`,
  `CREATE TABLE recovery_codes (
    user_id INTEGER NOT NULL REFERENCES users (id),
    hash TEXT NOT NULL,
    PRIMARY KEY (user_id, hash)
  )`,
  `CREATE TABLE passkeys (
    id TEXT PRIMARY KEY,
    user_id INTEGER NOT NULL REFERENCES users (id),
    host TEXT NOT NULL,
    label TEXT NOT NULL,
    public_key TEXT NOT NULL,
    counter INTEGER NOT NULL,
    created_at INTEGER NOT NULL,
    last_used_at INTEGER
  )`,
  "CREATE INDEX passkeys_by_user ON passkeys (user_id)",
  "CREATE TABLE spent_challenges (id TEXT PRIMARY KEY, expires_at INTEGER NOT NULL)",
  "ALTER TABLE sessions ADD COLUMN has_second_factor INTEGER NOT NULL DEFAULT 0",
];
