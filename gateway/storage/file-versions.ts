import type { FileCopy } from "../upstreams/file/copy.ts";
import { type Database, sql } from "./database.ts";
import { addParts, dropUnusedParts, hashesOf, readParts, type StoredPart } from "./file-parts.ts";

/**
 * - `saved`: written to the share through the gateway.
 * - `found`: put on the share in some other way, and kept before it was replaced.
 * - `unsaved`: sent to the gateway, but stale, or not taken by the share.
 */
type FileState = "saved" | "found" | "unsaved";

export interface FileVersion {
  readonly id: number;
  /** Empty if it is no whole wiki, so that no page can have been loaded from it. */
  readonly tag: string;
  readonly state: FileState;
  /** Null for a file that was found, or that the gateway made by saving tiddlers into it. */
  readonly by: string | null;
  readonly at: number;
  readonly bytes: number;
}

/** The versions of one upstream's file. */
export class FileVersions {
  readonly #database: Database;
  readonly #upstream: string;

  constructor(database: Database, upstream: string) {
    this.#database = database;
    this.#upstream = upstream;
  }

  /** Gives the new version's id. */
  async add(copy: FileCopy, { state, by, at }: Pick<FileVersion, "state" | "by" | "at">): Promise<number> {
    // The parts are claimed before they are looked for, so that thinning cannot take one in between.
    const [added, , missing] = (await this.#database.batch([
      sql`INSERT INTO file_versions (upstream, tag, state, kept_by, kept_at, bytes)
          VALUES (${this.#upstream}, ${copy.fault ? "" : copy.tag}, 'partial', ${by}, ${at}, ${copy.bytes.length}) RETURNING id`,
      sql`INSERT INTO file_version_parts (version_id, position, hash)
          SELECT (SELECT max(id) FROM file_versions), key, value
          FROM json_each(${hashesOf(copy.parts)})`,
      sql`SELECT hash FROM file_version_parts AS used WHERE version_id = (SELECT max(id) FROM file_versions)
          AND NOT EXISTS (SELECT 1 FROM file_parts WHERE hash = used.hash)`,
    ])) as [[{ id: number }], unknown[], { hash: string }[]];
    const hashes = new Set(missing.map(({ hash }) => hash));
    await addParts(
      this.#database,
      copy.parts.filter(({ hash }) => hashes.delete(hash)),
    );
    await this.mark(added[0].id, state);
    return added[0].id;
  }

  async mark(id: number, state: FileState): Promise<void> {
    await this.#database.query(sql`UPDATE file_versions SET state = ${state} WHERE id = ${id}`);
  }

  /** Newest first. */
  list(): Promise<FileVersion[]> {
    return this.#database.query<FileVersion>(
      sql`SELECT id, tag, state, kept_by AS "by", kept_at AS "at", bytes FROM file_versions
          WHERE upstream = ${this.#upstream} AND state != 'partial' ORDER BY id DESC`,
    );
  }

  /** Fails rather than end early if the version is thinned out meanwhile. */
  async *read({ id }: FileVersion): AsyncGenerator<Uint8Array> {
    const parts = await this.#database.query<StoredPart>(
      sql`SELECT hash, bytes FROM file_version_parts LEFT JOIN file_parts USING (hash)
          WHERE version_id = ${id} ORDER BY position`,
    );
    if (parts.length === 0) throw new Error("The version was removed before it could be read.");
    yield* readParts(this.#database, parts);
  }

  async purge({ id }: FileVersion): Promise<void> {
    await this.#database.query(sql`DELETE FROM file_versions WHERE id = ${id}`);
    await dropUnusedParts(this.#database);
    await this.#database.scrub?.();
  }
}
