import { AccountError } from "./errors.ts";
import { foldName, normaliseName, normaliseRole } from "./names.ts";
import { checkPassword, hashPassword } from "./passwords.ts";
import { describeUser, type NewUser } from "./users.ts";

/** A password that is in use already is taken however short it is. */
const MIN_LENGTH = 1;

export interface ImportRow {
  readonly line: number;
  readonly name: string;
  readonly password: string;
  readonly roles: readonly string[];
}

/** Its message repeats nothing from the row, since any cell may be a password in the wrong column. */
export interface RowFault {
  readonly line: number;
  readonly message: string;
}

export interface ImportStore {
  /** Every key in use, and whether its user has been removed. */
  takenKeys(): Promise<Map<string, { isRemoved: boolean }>>;
  /** Adds all of them, or throws and adds none. */
  insertAll(users: readonly NewUser[]): Promise<void>;
}

export async function findRowFaults(store: ImportStore, rows: readonly ImportRow[]): Promise<RowFault[]> {
  const taken = await store.takenKeys();
  const firstLines = new Map<string, number>();

  function findClash({ name, line }: ImportRow): string | undefined {
    const key = foldName(name);
    const holder = taken.get(key);
    if (holder?.isRemoved) return "The name belonged to a removed user, and stays reserved.";
    if (holder) return "There is already a user of that name.";
    const first = firstLines.get(key);
    if (first !== undefined) return `The name is also on line ${first}.`;
    firstLines.set(key, line);
    return undefined;
  }

  return rows.flatMap((row) => {
    const messages = [
      row.name ? (refusalOf(() => normaliseName(row.name)) ?? findClash(row)) : "The name is missing.",
      row.password ? refusalOf(() => checkPassword(row.password, MIN_LENGTH)) : "The password is missing.",
      refusalOf(() => row.roles.map(normaliseRole)),
    ];
    return messages.flatMap((message) => (message ? { line: row.line, message } : []));
  });
}

/** Takes rows in which `findRowFaults` has found nothing. */
export async function importUsers(store: ImportStore, rows: readonly ImportRow[]): Promise<NewUser[]> {
  const users = await Promise.all(
    rows.map(async ({ name, password, roles }) => ({
      ...describeUser(name, roles),
      passwordHash: await hashPassword(password, MIN_LENGTH),
    })),
  );
  await store.insertAll(users);
  return users;
}

function refusalOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof AccountError) return error.message;
    throw error;
  }
}
