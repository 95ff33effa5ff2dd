import type { Database, SqlValue, Statement } from "../../gateway/storage/database.ts";

/** The part of a D1 binding that the gateway uses. */
export interface D1Binding {
  prepare(text: string): D1Statement;
  batch(statements: D1Statement[]): Promise<{ results: unknown[] }[]>;
}

interface D1Statement {
  bind(...values: SqlValue[]): D1Statement;
  all<Row>(): Promise<{ results: Row[] }>;
}

export function openDatabase(binding: D1Binding): Database {
  const prepare = ({ text, values }: Statement): D1Statement => binding.prepare(text).bind(...values);
  return {
    async query<Row>(statement: Statement) {
      const { results } = await prepare(statement).all<Row>();
      return results;
    },
    async batch(statements) {
      // D1 refuses an empty batch.
      if (statements.length === 0) return [];
      const outcomes = await binding.batch(statements.map(prepare));
      return outcomes.map(({ results }) => results);
    },
  };
}
