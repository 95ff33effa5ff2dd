// The pieces of which versions of files are made. Each is stored once, under its hash.
import * as base64url from "jose/base64url";
import { MEGABYTE } from "../http/body.ts";
import { sleep } from "../sleep.ts";
import type { Part } from "../upstreams/file/parts.ts";
import { type Database, sql } from "./database.ts";

const BATCH_BYTES = 2 * MEGABYTE;

export interface StoredPart {
  readonly hash: string;
  readonly bytes: number;
}

export async function addParts(database: Database, parts: readonly Part[]): Promise<void> {
  for await (const batch of inBatches(parts, ({ bytes }) => bytes.length)) {
    await database.batch(
      batch.map(({ hash, bytes }) => {
        const content = base64url.encode(bytes);
        return sql`INSERT OR IGNORE INTO file_parts (hash, bytes, content) VALUES (${hash}, ${content.length}, ${content})`;
      }),
    );
  }
}

/** Fails rather than skip a part that is dropped meanwhile. */
export async function* readParts(
  database: Database,
  parts: readonly StoredPart[],
): AsyncGenerator<Uint8Array> {
  for await (const batch of inBatches(parts, ({ bytes }) => bytes)) {
    const rows = await database.query<{ content: string }>(
      sql`SELECT content FROM json_each(${hashesOf(batch)}) JOIN file_parts ON hash = value ORDER BY key`,
    );
    if (rows.length < batch.length) throw new Error("The version was removed while it was being read.");
    for (const { content } of rows) yield base64url.decode(content);
  }
}

export async function dropUnusedParts(database: Database): Promise<void> {
  const unused = await database.query<StoredPart>(
    sql`SELECT hash, bytes FROM file_parts WHERE hash IN (
          SELECT hash FROM file_parts EXCEPT SELECT hash FROM file_version_parts)`,
  );
  for await (const batch of inBatches(unused, ({ bytes }) => bytes)) {
    // A new version may have claimed one since.
    await database.query(
      sql`DELETE FROM file_parts WHERE hash IN (SELECT value FROM json_each(${hashesOf(batch)}))
          AND NOT EXISTS (SELECT 1 FROM file_version_parts AS used WHERE used.hash = file_parts.hash)`,
    );
  }
}

export function hashesOf(parts: readonly { readonly hash: string }[]): string {
  return JSON.stringify(parts.map(({ hash }) => hash));
}

/** Node's database works on the one thread, so other requests get their turn between batches. */
async function* inBatches<Item>(
  items: readonly Item[],
  sizeOf: (item: Item) => number,
): AsyncGenerator<Item[]> {
  let batch: Item[] = [];
  let size = 0;
  for (const item of items) {
    batch.push(item);
    size += sizeOf(item);
    if (size < BATCH_BYTES) continue;
    yield batch;
    await sleep();
    batch = [];
    size = 0;
  }
  if (batch.length > 0) yield batch;
}
