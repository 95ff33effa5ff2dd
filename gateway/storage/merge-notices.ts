import { type Database, sql } from "./database.ts";

const MAX_NOTICES = 50;

export interface MergeNotice {
  readonly title: string;
  /** Whose later save was merged in. */
  readonly user: string;
  /** In a conflict, that user kept their own. */
  readonly overruled: boolean;
}

/** Tells the earlier author of a merge, which otherwise only the later one would see. */
export class MergeNotices {
  readonly #database: Database;
  readonly #wiki: string;

  constructor(database: Database, wiki: string) {
    this.#database = database;
    this.#wiki = wiki;
  }

  async add(names: readonly string[], { title, user, overruled }: MergeNotice, now: number): Promise<void> {
    await this.#database.query(
      sql`INSERT INTO merge_notices (user_id, wiki, title, merged_by, is_overruled, merged_at)
          SELECT id, ${this.#wiki}, ${JSON.stringify(title)}, ${user}, ${Number(overruled)}, ${now} FROM users
          WHERE removed_at IS NULL AND name IN (SELECT value FROM json_each(${JSON.stringify(names)}))
          ON CONFLICT DO UPDATE
          SET is_overruled = max(is_overruled, excluded.is_overruled), merged_at = excluded.merged_at`,
    );
  }

  /** The latest ones. The user may since have lost the right to read some of these tiddlers. */
  async of(userId: number): Promise<MergeNotice[]> {
    const rows = await this.#database.query<{ title: string; merged_by: string; is_overruled: number }>(
      sql`SELECT title, merged_by, is_overruled FROM merge_notices
          WHERE user_id = ${userId} AND wiki = ${this.#wiki}
          ORDER BY merged_at DESC, title LIMIT CAST(${MAX_NOTICES} AS INTEGER)`,
    );
    return rows.map((row) => ({
      title: JSON.parse(row.title),
      user: row.merged_by,
      overruled: row.is_overruled === 1,
    }));
  }

  async dismiss(userId: number, title: string): Promise<void> {
    await this.#database.query(
      sql`DELETE FROM merge_notices
          WHERE user_id = ${userId} AND wiki = ${this.#wiki} AND title = ${JSON.stringify(title)}`,
    );
  }
}
