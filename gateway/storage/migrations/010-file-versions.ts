export const statements: readonly string[] = [
  // A version is `partial` until all of its parts are in.
  `CREATE TABLE file_versions (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    upstream TEXT NOT NULL,
    tag TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('partial', 'unsaved', 'saved', 'found')),
    kept_by TEXT,
    kept_at INTEGER NOT NULL,
    bytes INTEGER NOT NULL
  )`,
  "CREATE INDEX file_versions_by_upstream ON file_versions (upstream, id)",
  `CREATE TABLE file_version_parts (
    version_id INTEGER NOT NULL REFERENCES file_versions (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    hash TEXT NOT NULL,
    PRIMARY KEY (version_id, position)
  ) WITHOUT ROWID`,
  "CREATE INDEX file_version_parts_by_hash ON file_version_parts (hash, version_id)",
  // Versions share their parts. `content` is base64url, and `bytes` its length.
  `CREATE TABLE file_parts (
    hash TEXT PRIMARY KEY,
    bytes INTEGER NOT NULL,
    content TEXT NOT NULL
  )`,
];
