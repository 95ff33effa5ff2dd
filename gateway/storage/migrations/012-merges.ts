export const statements: readonly string[] = [
  // Set on a deleted version whose tiddler lives on under that title, which is JSON like every title.
  "ALTER TABLE versions ADD COLUMN renamed_to TEXT",

  // The last few forms of a personal tiddler, as bases for merging what two tabs save. `content` is JSON.
  `CREATE TABLE personal_bases (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    wiki TEXT NOT NULL,
    title TEXT NOT NULL,
    revision TEXT NOT NULL,
    content TEXT NOT NULL
  )`,
  "CREATE INDEX personal_bases_by_title ON personal_bases (user_id, wiki, title, id)",

  // Merges with a user's saves that the user has not been told of yet.
  `CREATE TABLE merge_notices (
    user_id INTEGER NOT NULL REFERENCES users (id) ON DELETE CASCADE,
    wiki TEXT NOT NULL,
    title TEXT NOT NULL,
    merged_by TEXT NOT NULL,
    is_overruled INTEGER NOT NULL,
    merged_at INTEGER NOT NULL,
    PRIMARY KEY (user_id, wiki, title, merged_by)
  )`,
];
