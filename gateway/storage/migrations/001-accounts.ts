export const statements: readonly string[] = [
  // A removed user keeps their row, and so their name. `roles` is a JSON array.
  `CREATE TABLE users (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    name TEXT NOT NULL,
    key TEXT NOT NULL UNIQUE,
    roles TEXT NOT NULL,
    password_hash TEXT,
    created_at INTEGER NOT NULL,
    removed_at INTEGER
  )`,

  `CREATE TABLE sessions (
    id TEXT PRIMARY KEY,
    user_id INTEGER NOT NULL REFERENCES users (id),
    created_at INTEGER NOT NULL,
    renewed_at INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
  )`,
  "CREATE INDEX sessions_by_user ON sessions (user_id, renewed_at)",
  "CREATE INDEX sessions_by_expiry ON sessions (expires_at)",

  `CREATE TABLE login_attempts (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    source TEXT NOT NULL,
    target TEXT NOT NULL,
    checking_until INTEGER NOT NULL,
    expires_at INTEGER NOT NULL
  )`,
  "CREATE INDEX login_attempts_by_source ON login_attempts (source)",
  "CREATE INDEX login_attempts_by_target ON login_attempts (target)",
  "CREATE INDEX login_attempts_being_checked ON login_attempts (checking_until)",
  "CREATE INDEX login_attempts_by_expiry ON login_attempts (expires_at)",

  `CREATE TABLE familiar_sources (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id INTEGER NOT NULL REFERENCES users (id),
    kind TEXT NOT NULL,
    source TEXT NOT NULL,
    UNIQUE (user_id, source)
  )`,

  "CREATE TABLE signing_keys (purpose TEXT PRIMARY KEY, secret TEXT NOT NULL)",
];
