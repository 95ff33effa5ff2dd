export const statements: readonly string[] = [
  `CREATE TABLE personal_tiddlers (
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    wiki TEXT NOT NULL,
    title TEXT NOT NULL,
    section TEXT NOT NULL CHECK (section IN ('fields', 'text')),
    part INTEGER NOT NULL,
    revision TEXT NOT NULL,
    bytes INTEGER NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (user_id, wiki, title, section, part)
  )`,
  `CREATE TABLE tiddler_changes (
    sequence INTEGER PRIMARY KEY AUTOINCREMENT,
    upstream TEXT NOT NULL,
    title TEXT NOT NULL,
    revision TEXT,
    UNIQUE (upstream, title)
  )`,
  `CREATE TABLE locks (
    name TEXT PRIMARY KEY,
    holder TEXT NOT NULL,
    expires_at INTEGER NOT NULL
  )`,
];
