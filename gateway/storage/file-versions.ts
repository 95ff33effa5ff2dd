import { base64url } from "jose";
import { MEGABYTE } from "../http/body.ts";
import type { FileCopy } from "../upstreams/webdav/copy.ts";
import { type Database, type Statement, sql } from "./database.ts";

/**
 * - `saved`: written to the share through the gateway.
 * - `found`: put on the share in some other way, and kept before it was replaced.
 * - `unsaved`: sent to the gateway, but stale, or not taken by the share.
 */
export type FileState = "saved" | "found" | "unsaved";

export interface FileVersion {
  readonly id: number;
  readonly tag: string;
  readonly state: FileState;
  readonly by: string | null;
  readonly at: number;
  readonly bytes: number;
}

/** Node's database works on the one thread, so no single write may be long. */
const BATCH_BYTES = 2 * MEGABYTE;
const PARTS_PER_READ = 4;

/** The versions of one upstream's file. Whoever adds one holds the file's lock. */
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
          VALUES (${this.#upstream}, ${copy.tag}, 'partial', ${by}, ${at}, ${copy.bytes.length}) RETURNING id`,
      sql`INSERT INTO file_version_parts (version_id, position, hash)
          SELECT (SELECT max(id) FROM file_versions), key, value
          FROM json_each(${JSON.stringify(copy.parts.map(({ hash }) => hash))})`,
      sql`SELECT hash FROM file_version_parts AS used WHERE version_id = (SELECT max(id) FROM file_versions)
          AND NOT EXISTS (SELECT 1 FROM file_parts WHERE hash = used.hash)`,
    ])) as [[{ id: number }], unknown[], { hash: string }[]];
    const hashes = new Set(missing.map(({ hash }) => hash));
    await this.#addParts(copy.parts.filter(({ hash }) => hashes.delete(hash)));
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
  async *read({ id, bytes }: FileVersion): AsyncGenerator<Uint8Array> {
    for (let position = 0, sent = 0; sent < bytes; position += PARTS_PER_READ) {
      const rows = await this.#database.query<{ content: string }>(
        sql`SELECT content FROM file_version_parts JOIN file_parts USING (hash)
            WHERE version_id = ${id} AND position >= ${position} AND position < ${position + PARTS_PER_READ}
            ORDER BY position`,
      );
      if (rows.length === 0) throw new Error("The version was removed while it was being read.");
      for (const { content } of rows) {
        const part = base64url.decode(content);
        sent += part.length;
        yield part;
      }
    }
  }

  async purge({ id }: FileVersion): Promise<void> {
    await this.#database.batch([sql`DELETE FROM file_versions WHERE id = ${id}`, DROP_UNUSED_PARTS]);
    await this.#database.scrub?.();
  }

  async #addParts(parts: FileCopy["parts"]): Promise<void> {
    let batch: Statement[] = [];
    let size = 0;
    for (const part of parts) {
      const content = base64url.encode(part.bytes);
      batch.push(
        sql`INSERT OR IGNORE INTO file_parts (hash, bytes, content) VALUES (${part.hash}, ${content.length}, ${content})`,
      );
      size += content.length;
      if (size < BATCH_BYTES) continue;
      await this.#database.batch(batch);
      await new Promise((resolve) => setTimeout(resolve));
      batch = [];
      size = 0;
    }
    await this.#database.batch(batch);
  }
}

export const DROP_UNUSED_PARTS = sql`DELETE FROM file_parts WHERE hash IN (SELECT hash FROM file_parts AS part
  WHERE NOT EXISTS (SELECT 1 FROM file_version_parts WHERE hash = part.hash))`;
