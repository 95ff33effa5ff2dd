import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import Sqlite from "libsql";
import { LRUCache } from "lru-cache";
import type { Database, Statement } from "../../gateway/storage/database.ts";
import { refuseNewerSchema } from "../../gateway/storage/migrate.ts";

/** How long to wait for another process, such as `tiddlygate user add`, to finish its write. */
const BUSY_MS = 5000;
const BUSY_RETRY_MS = 20;
const PREPARED_STATEMENTS = 200;

export interface NodeDatabase extends Database {
  close(): void;
}

export const databaseFile = (dataDir: string) => join(dataDir, "tiddlygate.db");

/** Opens `tiddlygate.db` in the data folder. What has to be created is private to the owner. */
export async function openDatabase(dataDir: string): Promise<NodeDatabase> {
  refuseNewerDatabase(dataDir);
  const connection = await connect(databaseFile(dataDir));
  const prepared = new LRUCache<string, Sqlite.Statement<unknown[]>>({
    max: PREPARED_STATEMENTS,
    memoMethod: (text) => connection.prepare(text),
  });
  const run = ({ text, values }: Statement): unknown[] => prepared.memo(text).all(values);

  // libsql aborts the whole process when a closed connection is used.
  function assertOpen(): void {
    if (!connection.open) throw new Error("The database is closed.");
  }

  return {
    async query<Row>(statement: Statement) {
      assertOpen();
      return run(statement) as Row[];
    },
    async batch(statements) {
      assertOpen();
      connection.exec("BEGIN IMMEDIATE");
      try {
        const results = statements.map(run);
        connection.exec("COMMIT");
        return results;
      } finally {
        // After some failures, a full disk among them, SQLite has rolled back by itself.
        if (connection.inTransaction) connection.exec("ROLLBACK");
      }
    },
    async scrub() {
      assertOpen();
      connection.exec("PRAGMA wal_checkpoint(TRUNCATE)");
    },
    close() {
      if (!connection.open) return;
      prepared.clear();
      // libsql holds the file until its statements are collected, so SQLite's own last checkpoint may not run.
      // Emptying the log drops the deleted text in it. With another process at work, it does what it can at once.
      connection.exec("PRAGMA busy_timeout = 0; PRAGMA wal_checkpoint(TRUNCATE)");
      connection.close();
    },
  };
}

/** Only reads. A connection that may write changes the file merely by choosing its journal, or by closing. */
export function refuseNewerDatabase(dataDir: string): void {
  refuseNewerSchema(peekAtVersion(databaseFile(dataDir)));
}

/** Writes the database as of one moment into an empty file, without holding up those who write to it. */
export function copyDatabase(dataDir: string, target: string): void {
  read(databaseFile(dataDir), "mode=ro", (connection) => connection.prepare("VACUUM INTO ?").run([target]));
}

function peekAtVersion(file: string): number {
  // With no log beside it the file is complete, and `immutable` keeps SQLite from making one.
  const access = existsSync(`${file}-wal`) ? "mode=ro" : "mode=ro&immutable=1";
  try {
    const query = "SELECT max(version) AS version FROM migrations";
    const [row] = read(file, access, (connection) => connection.prepare(query).all());
    return (row as { version: number | null }).version ?? 0;
  } catch {
    // It is missing, empty or unreadable. Opening it in earnest creates it, or says what is wrong.
    return 0;
  }
}

function read<Result>(file: string, access: string, use: (connection: Sqlite.Database) => Result): Result {
  const connection = new Sqlite(`${pathToFileURL(file).href}?${access}`, { timeout: BUSY_MS });
  try {
    return use(connection);
  } finally {
    connection.close();
  }
}

async function connect(file: string): Promise<Sqlite.Database> {
  try {
    createPrivately(file);
    const connection = new Sqlite(file, { timeout: BUSY_MS });
    await useWriteAheadLog(connection);
    connection.exec("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON");
    return connection;
  } catch (cause) {
    throw new Error(`Cannot open the database ${file}: ${(cause as Error).message}`, { cause });
  }
}

/** SQLite would make the file readable by all. Its log files take the mode that they find on this one. */
function createPrivately(file: string): void {
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  try {
    // Never open a file that exists: closing it would drop the locks that SQLite holds on it in this process.
    writeFileSync(file, "", { flag: "wx", mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
  }
}

/** The busy timeout does not cover this switch, which two instances on a new file may try at once. */
async function useWriteAheadLog(connection: Sqlite.Database): Promise<void> {
  for (let waited = 0; ; waited += BUSY_RETRY_MS) {
    try {
      connection.exec("PRAGMA journal_mode = WAL");
      return;
    } catch (error) {
      const busy = (error as { code?: string }).code?.startsWith("SQLITE_BUSY");
      if (!busy || waited >= BUSY_MS) throw error;
      await sleep(BUSY_RETRY_MS);
    }
  }
}
