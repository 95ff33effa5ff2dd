export const statements: readonly string[] = [
  // `place` counts within a kind, so that the oldest is found without counting rows. `entry` is JSON.
  `CREATE TABLE audit (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL,
    place INTEGER NOT NULL,
    at INTEGER NOT NULL,
    event TEXT NOT NULL,
    user_key TEXT NOT NULL,
    subject_key TEXT NOT NULL,
    words TEXT NOT NULL,
    entry TEXT NOT NULL,
    UNIQUE (kind, place)
  )`,
];
