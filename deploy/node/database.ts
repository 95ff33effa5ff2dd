import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import Sqlite from "libsql";
import { LRUCache } from "lru-cache";
import { type Database, type Statement, sql } from "../../gateway/storage/database.ts";
import { refuseNewerSchema } from "../../gateway/storage/migrate.ts";
import { BUSY_MS, whenFree } from "./database-trouble.ts";
import { noteWrite, rememberRows } from "./remembered-rows.ts";

const PREPARED_STATEMENTS = 200;
const SELECT = /^\s*SELECT\b/i;
const PRAGMA = /^\s*PRAGMA\b/i;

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
  const { select, nextLook } = rememberRows(run, dataVersion);

  function run({ text, values }: Statement): unknown[] {
    assertOpen();
    return prepared.memo(text).all(values);
  }

  function dataVersion(): number {
    assertOpen();
    const row = prepared.memo("PRAGMA data_version").get([]) as { data_version: number };
    return row.data_version;
  }

  // libsql aborts the whole process when a closed connection is used.
  function assertOpen(): void {
    if (!connection.open) throw new Error("The database is closed.");
  }

  // libsql never resets a statement that met a lock. That would hold this connection to an old snapshot, and
  // fail each later write. So a write takes the lock first, with `exec`.
  function transact(statements: readonly Statement[]): unknown[][] {
    assertOpen();
    connection.exec("BEGIN IMMEDIATE");
    noteWrite();
    try {
      const results = statements.map(run);
      connection.exec("COMMIT");
      return results;
    } finally {
      // After some failures, a full disk among them, SQLite has rolled back by itself.
      if (connection.inTransaction) connection.exec("ROLLBACK");
    }
  }

  function query(statement: Statement): Promise<unknown> {
    if (SELECT.test(statement.text)) return select(statement);
    return whenFree(() => (PRAGMA.test(statement.text) ? run(statement) : transact([statement])[0]));
  }

  return {
    query: <Row>(statement: Statement) => query(statement) as Promise<Row[]>,
    batch: (statements) => whenFree(() => transact(statements)),
    nextLook,
    async scrub() {
      // A checkpoint reports a lock in its row. If the lock stays, a later checkpoint does the work.
      await whenFree(() => {
        const [{ busy }] = run(sql`PRAGMA wal_checkpoint(TRUNCATE)`) as [{ busy: number }];
        if (busy) throw Object.assign(new Error("The log is in use."), { code: "SQLITE_BUSY" });
      }).catch((error) => {
        if (error.code !== "database_busy") throw error;
      });
    },
    close() {
      if (!connection.open) return;
      prepared.clear();
      // libsql holds the file until its statements are collected, so SQLite's own last checkpoint may not run.
      // Emptying the log drops the deleted text in it. With another process at work, it does what it can at once.
      connection.exec("PRAGMA wal_checkpoint(TRUNCATE)");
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
    const connection = new Sqlite(file, { timeout: 0 });
    await whenFree(() => {
      connection.exec("PRAGMA journal_mode = WAL");
      connection.exec("PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA secure_delete = ON");
    });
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
