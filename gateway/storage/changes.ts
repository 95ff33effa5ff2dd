// Instances of the gateway share no memory. Each notes here what it changed, so that the others can catch up.
import { type Database, sql } from "./database.ts";

interface Change {
  readonly sequence: number;
  readonly title: string;
  /** Null when the tiddler was deleted. */
  readonly revision: string | null;
}

export async function noteChange(
  database: Database,
  upstream: string,
  { title, revision }: Omit<Change, "sequence">,
): Promise<void> {
  await database.query(
    sql`INSERT OR REPLACE INTO tiddler_changes (upstream, title, revision) VALUES (${upstream}, ${title}, ${revision})`,
  );
}

export function changesSince(database: Database, upstream: string, sequence: number): Promise<Change[]> {
  return database.query<Change>(
    sql`SELECT sequence, title, revision FROM tiddler_changes
        WHERE sequence > ${sequence} AND +upstream = ${upstream} ORDER BY sequence`,
  );
}

export async function latestChange(database: Database): Promise<number> {
  const [row] = await database.query<{ sequence: number | null }>(
    sql`SELECT max(sequence) AS sequence FROM tiddler_changes`,
  );
  return row?.sequence ?? 0;
}
