export const statements: readonly string[] = [
  // Saves that are acknowledged, but not yet in their wiki's file. `edit` is JSON.
  `CREATE TABLE file_edits (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    path TEXT NOT NULL,
    edit TEXT NOT NULL
  )`,
];
