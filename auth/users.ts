import { AccountError } from "./errors.ts";
import { foldName, normaliseName, normaliseRole } from "./names.ts";
import { hashPassword } from "./passwords.ts";

export const ADMIN_ROLE = "admin";

export interface User {
  readonly id: number;
  readonly name: string;
  /** The folded name: unique, also among removed users. */
  readonly key: string;
  readonly roles: readonly string[];
}

/** A user with the hash that their password had when they were looked up. */
export interface Credentials {
  readonly user: User;
  readonly passwordHash: string;
}

export interface NewUser extends Omit<User, "id"> {
  readonly passwordHash: string;
}

/** Each method is atomic. Removed users are seen only by `insert`, `insertFirst` and `isEmpty`. */
export interface UserStore {
  /** Gives nothing if the key is in use. */
  insert(user: NewUser): Promise<User | undefined>;
  /** Gives nothing if there has ever been a user. */
  insertFirst(user: NewUser): Promise<User | undefined>;
  isEmpty(): Promise<boolean>;
  find(key: string): Promise<Credentials | undefined>;
  list(): Promise<User[]>;
  /** Also ends the user's sessions. */
  setPasswordHash(key: string, passwordHash: string): Promise<User | undefined>;
  setRoles(key: string, roles: readonly string[]): Promise<User | undefined>;
  /** Keeps the name and drops the password, the roles and the sessions. */
  remove(key: string): Promise<User | undefined>;
}

/** Names may be given in any spelling that folds to the same key. A refusal is an `AccountError`. */
export interface Users {
  add(name: string, password: string, roles?: readonly string[]): Promise<User>;
  find(name: string): Promise<User | undefined>;
  list(): Promise<User[]>;
  setPassword(name: string, password: string): Promise<User>;
  setRoles(name: string, roles: readonly string[]): Promise<User>;
  remove(name: string): Promise<User>;
}

export function createUsers(store: UserStore): Users {
  return {
    async add(name, password, roles = []) {
      const wanted = await prepareUser(name, password, roles);
      const added = await store.insert(wanted);
      if (added) return added;
      const holder = await store.find(wanted.key);
      if (holder) throw new AccountError("name_taken", `There is already a user "${holder.user.name}".`);
      throw new AccountError(
        "name_reserved",
        `The name "${wanted.name}" belonged to a removed user. It stays reserved, since rules go by name.`,
      );
    },
    async find(name) {
      return (await store.find(foldName(name)))?.user;
    },
    list: () => store.list(),
    async setPassword(name, password) {
      return existing(name, await store.setPasswordHash(foldName(name), await hashPassword(password)));
    },
    async setRoles(name, roles) {
      return existing(name, await store.setRoles(foldName(name), normaliseRoles(roles)));
    },
    async remove(name) {
      return existing(name, await store.remove(foldName(name)));
    },
  };
}

/** Checks all that a new account is made of, and hashes its password. */
export async function prepareUser(
  name: string,
  password: string,
  roles: readonly string[],
): Promise<NewUser> {
  const normal = normaliseName(name);
  return {
    name: normal,
    key: foldName(normal),
    roles: normaliseRoles(roles),
    passwordHash: await hashPassword(password),
  };
}

function normaliseRoles(roles: readonly string[]): string[] {
  return [...new Set(roles.map(normaliseRole))];
}

function existing(name: string, user: User | undefined): User {
  if (!user) throw new AccountError("unknown_user", `There is no user ${JSON.stringify(name)}.`);
  return user;
}
