export const statements: readonly string[] = [
  "ALTER TABLE users ADD COLUMN disabled_at INTEGER",
  // Cleared when they first get a password.
  "ALTER TABLE users ADD COLUMN invited_at INTEGER",
  // JSON: the address and the browser of the login.
  "ALTER TABLE sessions ADD COLUMN place TEXT",

  // A user has one link at most, so a newer one revokes the older. `hash` is the fingerprint of its secret.
  `CREATE TABLE password_links (
    user_id INTEGER PRIMARY KEY REFERENCES users (id),
    hash TEXT NOT NULL UNIQUE,
    expires_at INTEGER NOT NULL
  )`,
];
