export type SqlValue = string | number | null;

export interface Statement {
  readonly text: string;
  readonly values: readonly SqlValue[];
}

/**
 * SQLite, as far as libsql and D1 agree on it. D1 has no open transactions, takes 100 values a statement
 * and holds 2 MB a row, so atomic work is one statement or one `batch`, and large values are split.
 */
export interface Database {
  /** Runs one statement. Use `RETURNING` to learn what a write did. */
  query<Row = never>(statement: Statement): Promise<Row[]>;
  /** Runs all the statements or none, and gives the rows of each. */
  batch(statements: readonly Statement[]): Promise<unknown[][]>;
  /** Wipes deleted rows from any log that still holds them, where that is in our hands. */
  scrub?(): Promise<void>;
  /** Resolves when it has next looked for other processes' writes. Reads begun at that moment need not wait. */
  nextLook?(): Promise<void>;
}

/** The same string each time, so that looking it up does not mean reading all of it again. */
const texts = new WeakMap<TemplateStringsArray, string>();

/**
 * Makes a statement whose interpolations are bound values, never SQL.
 *
 * @example database.query<{ id: number }>(sql`SELECT id FROM users WHERE key = ${key}`);
 */
export function sql(parts: TemplateStringsArray, ...values: SqlValue[]): Statement {
  let text = texts.get(parts);
  if (text === undefined) {
    text = parts.join("?");
    texts.set(parts, text);
  }
  return { text, values };
}
