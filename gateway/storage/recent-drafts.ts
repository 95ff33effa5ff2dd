import { type Database, sql } from "./database.ts";

/** Who has lately typed in a draft of which title. Nothing else of a draft is told to anyone but its author. */
export async function recentDrafts(
  database: Database,
  wiki: string,
  since: number,
): Promise<{ title: string; user: string }[]> {
  const rows = await database.query<{ draft_of: string; name: string }>(
    sql`SELECT DISTINCT draft_of, name FROM personal_tiddlers JOIN users ON users.id = user_id
        WHERE wiki = ${wiki} AND draft_of IS NOT NULL AND saved_at > ${since} AND removed_at IS NULL
        ORDER BY draft_of, name`,
  );
  return rows.map(({ draft_of, name }) => ({ title: JSON.parse(draft_of), user: name }));
}
