import type { FileEdit } from "../upstreams/file/rebase.ts";
import { type Database, sql } from "./database.ts";

/** The saves that are acknowledged, but may not be in one wiki's file yet. */
export class FileJournal {
  readonly #database: Database;
  readonly #path: string;

  constructor(database: Database, path: string) {
    this.#database = database;
    this.#path = path;
  }

  /** Gives the edit's number. */
  async append(edit: FileEdit): Promise<number> {
    const [row] = await this.#database.query<{ id: number }>(
      sql`INSERT INTO file_edits (path, edit) VALUES (${this.#path}, ${JSON.stringify(edit)}) RETURNING id`,
    );
    return row?.id ?? 0;
  }

  /** Oldest first. */
  async read(): Promise<{ edits: FileEdit[]; lastId: number }> {
    const rows = await this.#database.query<{ id: number; edit: string }>(
      sql`SELECT id, edit FROM file_edits WHERE path = ${this.#path} ORDER BY id`,
    );
    return { edits: rows.map(({ edit }) => JSON.parse(edit)), lastId: rows.at(-1)?.id ?? 0 };
  }

  async clearUpTo(id: number): Promise<void> {
    await this.#database.query(sql`DELETE FROM file_edits WHERE path = ${this.#path} AND id <= ${id}`);
  }
}
