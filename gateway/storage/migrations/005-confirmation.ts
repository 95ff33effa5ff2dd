export const statements: readonly string[] = ["ALTER TABLE sessions ADD COLUMN confirmed_at INTEGER"];
