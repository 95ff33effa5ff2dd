import type { Versioned } from "../upstreams/revision.ts";
import { type Database, type Statement, sql } from "./database.ts";
import { fromRows, type TiddlerRow, toRows, totalBytes } from "./tiddler-rows.ts";

/** Who did something, and when. Either may be unknown of a version that was not saved through the gateway. */
export interface Act {
  readonly by: string | null;
  readonly at: number | null;
}

export interface Version extends Versioned {
  readonly id: number;
  readonly bytes: number;
  readonly saved: Act;
  readonly deleted: Act | undefined;
  /** The new title, if the deletion was part of a rename. Not everyone may read it. */
  readonly renamedTo?: string | undefined;
}

interface Row extends TiddlerRow {
  readonly key: number;
  readonly revision: string;
  readonly bytes: number;
  readonly saved_by: string | null;
  readonly saved_at: number | null;
  readonly deleted_by: string | null;
  readonly deleted_at: number | null;
  readonly renamed_to: string | null;
}

/** The versions of one upstream's tiddlers. Whoever adds one holds the title's lock. */
export class History {
  readonly #database: Database;
  readonly #upstream: string;

  constructor(database: Database, upstream: string) {
    this.#database = database;
    this.#upstream = upstream;
  }

  /** Adds a version, unless it is the latest already. Gives the number of bytes added. */
  async add({ tiddler, revision }: Versioned, saved: Act, now: number): Promise<number> {
    const key = JSON.stringify(tiddler.title);
    const [latest] = await this.#database.query<Pick<Row, "revision" | "deleted_at">>(
      sql`SELECT revision, deleted_at FROM versions WHERE upstream = ${this.#upstream} AND title = ${key}
          ORDER BY id DESC LIMIT 1`,
    );
    if (latest?.revision === revision && latest.deleted_at === null) return 0;
    const rows = toRows(tiddler);
    await this.#database.batch([
      sql`INSERT INTO versions (upstream, title, revision, saved_by, saved_at, kept_at, bytes)
          VALUES (${this.#upstream}, ${key}, ${revision}, ${saved.by}, ${saved.at}, ${now}, ${totalBytes(rows)})`,
      ...rows.map(
        ({ section, part, content }) =>
          sql`INSERT INTO version_parts (version_id, section, part, content)
              VALUES ((SELECT max(id) FROM versions), ${section}, ${part}, ${content})`,
      ),
    ]);
    return totalBytes(rows);
  }

  /** Notes that the latest version has been deleted. Its age, for thinning, counts from now. */
  async markDeleted(title: string, by: string, at: number, renamedTo?: string): Promise<void> {
    const successor = renamedTo === undefined ? null : JSON.stringify(renamedTo);
    await this.#database.query(
      sql`UPDATE versions SET deleted_by = ${by}, deleted_at = ${at}, kept_at = ${at}, renamed_to = ${successor}
          WHERE id = (SELECT max(id) FROM versions WHERE upstream = ${this.#upstream} AND title = ${JSON.stringify(title)})`,
    );
  }

  /** Those changed or deleted last come first. */
  async titles(): Promise<string[]> {
    const rows = await this.#database.query<{ title: string }>(
      sql`SELECT title FROM versions WHERE upstream = ${this.#upstream} GROUP BY title ORDER BY max(kept_at) DESC`,
    );
    return rows.map(({ title }) => JSON.parse(title));
  }

  /** Newest first, without text. */
  versionsOf(title: string): Promise<Version[]> {
    return this.#read(
      sql`SELECT id AS key, * FROM versions JOIN version_parts ON version_id = id AND section = 'fields'
          WHERE upstream = ${this.#upstream} AND title = ${JSON.stringify(title)} ORDER BY id DESC, part`,
    );
  }

  /** The last version of each title, without text. */
  latestOf(titles: readonly string[]): Promise<Version[]> {
    const keys = JSON.stringify(titles.map((title) => JSON.stringify(title)));
    return this.#read(
      sql`SELECT id AS key, * FROM versions JOIN version_parts ON version_id = id AND section = 'fields'
          WHERE id IN (SELECT max(id) FROM versions WHERE upstream = ${this.#upstream}
            AND title IN (SELECT value FROM json_each(${keys})) GROUP BY title) ORDER BY id DESC, part`,
    );
  }

  /** The latest versions of all tiddlers, each with the one before it. Newest first, with text. */
  recent({ since, count, bytes }: { since: number; count: number; bytes: number }): Promise<Version[]> {
    return this.#read(
      sql`WITH last AS (SELECT id, title, bytes FROM versions WHERE upstream = ${this.#upstream} AND kept_at >= ${since}
            ORDER BY id DESC LIMIT CAST(${count} AS INTEGER)),
          fitting AS (SELECT * FROM (SELECT *, sum(bytes) OVER (ORDER BY id DESC) AS total FROM last) WHERE total <= ${bytes})
          SELECT id AS key, * FROM versions JOIN version_parts ON version_id = id WHERE id IN (
            SELECT id FROM fitting UNION SELECT (SELECT max(id) FROM versions
              WHERE upstream = ${this.#upstream} AND title = fitting.title AND id < fitting.id) FROM fitting)
          ORDER BY id DESC, section, part`,
    );
  }

  /** Newest first. One that has been thinned out or purged meanwhile is left out. */
  withText(versions: readonly Version[]): Promise<Version[]> {
    return this.#read(
      sql`SELECT id AS key, * FROM versions JOIN version_parts ON version_id = id
          WHERE id IN (SELECT value FROM json_each(${idsOf(versions)})) ORDER BY id DESC, section, part`,
    );
  }

  /** Takes versions of one title, newest first. The note of a deletion passes to the version before. */
  async purge(versions: readonly Version[]): Promise<void> {
    const [newest] = versions;
    if (!newest) return;
    const { id, tiddler, deleted } = newest;
    const statements = [
      sql`DELETE FROM versions WHERE id IN (SELECT value FROM json_each(${idsOf(versions)}))`,
    ];
    if (deleted) {
      statements.push(
        sql`UPDATE versions SET deleted_by = ${deleted.by}, deleted_at = ${deleted.at}, kept_at = ${deleted.at}
            WHERE deleted_at IS NULL AND id = (SELECT max(id) FROM versions
              WHERE upstream = ${this.#upstream} AND title = ${JSON.stringify(tiddler.title)} AND id < ${id})`,
      );
    }
    await this.#database.batch(statements);
    await this.#database.scrub?.();
  }

  async #read(statement: Statement): Promise<Version[]> {
    return fromRows(await this.#database.query<Row>(statement)).map(({ row, tiddler }) => ({
      id: row.key,
      tiddler,
      revision: row.revision,
      bytes: row.bytes,
      saved: { by: row.saved_by, at: row.saved_at },
      deleted: row.deleted_at === null ? undefined : { by: row.deleted_by, at: row.deleted_at },
      renamedTo: row.renamed_to === null ? undefined : JSON.parse(row.renamed_to),
    }));
  }
}

function idsOf(versions: readonly Version[]): string {
  return JSON.stringify(versions.map(({ id }) => id));
}
