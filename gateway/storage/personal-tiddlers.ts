import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { inMegabytes } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import type { Versioned } from "../upstreams/revision.ts";
import { type Database, type Statement, sql } from "./database.ts";
import { splitForRows } from "./split.ts";

const MOST_TIDDLERS = 20_000;

interface Row {
  readonly key: string;
  readonly section: "fields" | "text";
  readonly revision: string;
  readonly content: string;
}

/**
 * What one user keeps in one wiki. Fields and text are stored apart, so that a list reads no text. Titles
 * and contents are stored as JSON, which carries NUL and lone surrogates through SQLite unharmed.
 */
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

  async put({ tiddler, revision }: Versioned, limitBytes: number): Promise<void> {
    const { text, ...fields } = tiddler;
    const key = JSON.stringify(tiddler.title);
    const sections = Object.entries(text === undefined ? { fields } : { fields, text });
    const rows = sections.flatMap(([section, value]) =>
      splitForRows(JSON.stringify(value)).map((content, part) => {
        return { section, part, content, bytes: new TextEncoder().encode(content).length };
      }),
    );
    await this.#refuseOverLimit(key, limitBytes - rows.reduce((sum, row) => sum + row.bytes, 0), limitBytes);
    await this.#database.batch([
      this.#deletion(tiddler.title),
      ...rows.map(
        ({ section, part, bytes, content }) =>
          sql`INSERT INTO personal_tiddlers (user_id, wiki, title, section, part, revision, bytes, content)
              VALUES (${this.#userId}, ${this.#wiki}, ${key}, ${section}, ${part}, ${revision}, ${bytes}, ${content})`,
      ),
    ]);
  }

  /** Whether there was such a tiddler. */
  async remove(title: string): Promise<boolean> {
    return (await this.#database.query(this.#deletion(title))).length > 0;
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
    const joined = new Map<string, { revision: string; fields: string; text: string }>();
    for (const { key, section, revision, content } of await this.#database.query<Row>(statement)) {
      const parts = joined.get(key) ?? { revision, fields: "", text: "" };
      parts[section] += content;
      joined.set(key, parts);
    }
    return [...joined.values()].map(({ revision, fields, text }) => {
      const tiddler: Tiddler = JSON.parse(fields);
      return { revision, tiddler: text ? { ...tiddler, text: JSON.parse(text) } : tiddler };
    });
  }
}
