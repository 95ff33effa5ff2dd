export const statements: readonly string[] = [
  // `saved_at` is when the version was written, which may be long before the gateway first saw it, at `kept_at`.
  `CREATE TABLE versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    upstream TEXT NOT NULL,
    title TEXT NOT NULL,
    revision TEXT NOT NULL,
    saved_by TEXT,
    saved_at INTEGER,
    deleted_by TEXT,
    deleted_at INTEGER,
    kept_at INTEGER NOT NULL,
    bytes INTEGER NOT NULL
  )`,
  "CREATE INDEX versions_by_title ON versions (upstream, title, id)",
  "CREATE INDEX versions_deleted ON versions (upstream, deleted_at) WHERE deleted_at IS NOT NULL",
  `CREATE TABLE version_parts (
    version_id INTEGER NOT NULL REFERENCES versions (id) ON DELETE CASCADE,
    section TEXT NOT NULL CHECK (section IN ('fields', 'text')),
    part INTEGER NOT NULL,
    content TEXT NOT NULL,
    PRIMARY KEY (version_id, section, part)
  )`,

  "ALTER TABLE personal_tiddlers ADD COLUMN draft_of TEXT",
  "ALTER TABLE personal_tiddlers ADD COLUMN saved_at INTEGER",
  "CREATE INDEX personal_drafts ON personal_tiddlers (wiki, saved_at, user_id, draft_of) WHERE draft_of IS NOT NULL",
];
