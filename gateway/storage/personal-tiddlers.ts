import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { inMegabytes } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import type { Versioned } from "../upstreams/revision.ts";
import { type Database, type Statement, sql } from "./database.ts";
import { fromRows, type TiddlerRow, toRows, totalBytes } from "./tiddler-rows.ts";

const MOST_TIDDLERS = 20_000;
/** Bases do not count towards a user's limit, so they are few and small. */
const MAX_BASES = 100;
const MAX_BASES_OF_A_TITLE = 10;
const MAX_BASE_CHARACTERS = 100_000;

interface Row extends TiddlerRow {
  readonly key: string;
  readonly revision: string;
}

/** What one user keeps in one wiki. Titles are stored as JSON, like the rest. */
export class PersonalTiddlers {
  readonly #database: Database;
  readonly #userId: number;
  readonly #wiki: string;

  constructor(database: Database, userId: number, wiki: string) {
    this.#database = database;
    this.#userId = userId;
    this.#wiki = wiki;
  }

  all({ withText }: { withText: boolean }): Promise<Versioned[]> {
    return this.#read(
      sql`SELECT title AS key, section, revision, content FROM personal_tiddlers
          WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki} AND (section = 'fields' OR ${Number(withText)})
          ORDER BY title, section, part`,
    );
  }

  async get(title: string): Promise<Versioned | undefined> {
    const [found] = await this.#read(
      sql`SELECT title AS key, section, revision, content FROM personal_tiddlers
          WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki} AND title = ${JSON.stringify(title)}
          ORDER BY section, part`,
    );
    return found;
  }

  async revisions(): Promise<[title: string, revision: string][]> {
    const rows = await this.#database.query<{ title: string; revision: string }>(
      sql`SELECT title, revision FROM personal_tiddlers
          WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki} AND section = 'fields' AND part = 0
          ORDER BY title`,
    );
    return rows.map(({ title, revision }) => [JSON.parse(title), revision]);
  }

  async put({ tiddler, revision }: Versioned, now: number, limitBytes: number): Promise<void> {
    const key = JSON.stringify(tiddler.title);
    const original = tiddler["draft.of"];
    // No title is longer, and the column must fit in a row beside the content.
    const draftOf = original && original.length <= 7000 ? JSON.stringify(original) : null;
    const rows = toRows(tiddler);
    await this.#refuseOverLimit(key, limitBytes - totalBytes(rows), limitBytes);
    await this.#database.batch([
      this.#deletion(tiddler.title),
      ...rows.map(
        ({ section, part, bytes, content }) =>
          sql`INSERT INTO personal_tiddlers
                (user_id, wiki, title, section, part, revision, bytes, content, draft_of, saved_at)
              VALUES (${this.#userId}, ${this.#wiki}, ${key}, ${section}, ${part}, ${revision}, ${bytes},
                ${content}, ${draftOf}, ${now})`,
      ),
    ]);
  }

  /** Whether there was such a tiddler. */
  async remove(title: string): Promise<boolean> {
    if ((await this.#database.query(this.#deletion(title))).length === 0) return false;
    await this.#database.query(
      sql`DELETE FROM personal_bases
          WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki} AND title = ${JSON.stringify(title)}`,
    );
    return true;
  }

  /** Remembers a version for a while, so that an edit that began from it can be merged. */
  async keepAsBase({ tiddler, revision }: Versioned): Promise<void> {
    const key = JSON.stringify(tiddler.title);
    const content = JSON.stringify(tiddler);
    if (content.length > MAX_BASE_CHARACTERS) return;
    await this.#database.batch([
      sql`INSERT INTO personal_bases (user_id, wiki, title, revision, content)
          VALUES (${this.#userId}, ${this.#wiki}, ${key}, ${revision}, ${content})`,
      sql`DELETE FROM personal_bases WHERE id IN (
            SELECT id FROM (
              SELECT id, row_number() OVER (ORDER BY id DESC) AS among_all,
                row_number() OVER (PARTITION BY title ORDER BY id DESC) AS in_title
              FROM personal_bases WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki})
            WHERE among_all > ${MAX_BASES} OR in_title > ${MAX_BASES_OF_A_TITLE})`,
    ]);
  }

  async baseOf(title: string, revision: string): Promise<Tiddler | undefined> {
    const [row] = await this.#database.query<{ content: string }>(
      sql`SELECT content FROM personal_bases WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki}
          AND title = ${JSON.stringify(title)} AND revision = ${revision} LIMIT 1`,
    );
    return row && JSON.parse(row.content);
  }

  #deletion(title: string): Statement {
    return sql`DELETE FROM personal_tiddlers
               WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki} AND title = ${JSON.stringify(title)}
               RETURNING part`;
  }

  async #refuseOverLimit(key: string, bytesLeft: number, limitBytes: number): Promise<void> {
    const [others] = await this.#database.query<{ count: number; bytes: number }>(
      sql`SELECT count(DISTINCT title) AS count, total(bytes) AS bytes FROM personal_tiddlers
          WHERE user_id = ${this.#userId} AND wiki = ${this.#wiki} AND title != ${key}`,
    );
    if (others && others.count < MOST_TIDDLERS && others.bytes <= bytesLeft) return;
    const limits = `${inMegabytes(limitBytes)} (limits.personal_mb) or ${MOST_TIDDLERS} tiddlers`;
    throw new Problem(
      413,
      "personal_store_full",
      `Your drafts and settings would exceed ${limits}. Delete some.`,
    );
  }

  async #read(statement: Statement): Promise<Versioned[]> {
    const rows = await this.#database.query<Row>(statement);
    return fromRows(rows).map(({ row, tiddler }) => ({ tiddler, revision: row.revision }));
  }
}
