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

/** A user with the hash that their password had when they were looked up. It is null if no password lets them in. */
export interface Credentials {
  readonly user: User;
  readonly passwordHash: string | null;
}

/** A user as an admin sees them. */
export interface Account {
  readonly user: User;
  readonly state: "active" | "invited" | "disabled" | "removed";
  readonly hasPassword: boolean;
}

/** With `force`, a change is made even if it leaves no admin who can log in. */
export interface Insistence {
  readonly force?: boolean | undefined;
}

export interface NewUser extends Omit<User, "id"> {
  readonly passwordHash: string | null;
  /** They cannot log in until they have used a link, so they do not yet count as an admin. */
  readonly isInvited?: boolean;
}

/**
 * Each method is atomic. Removed users are seen only by the inserts, `isEmpty`, the accounts and `release`.
 * A method that takes an `Insistence` gives nothing, and does nothing, where it would leave no admin.
 */
export interface UserStore {
  /** Gives nothing if the key is in use. */
  insert(user: NewUser): Promise<User | undefined>;
  /** Gives nothing if there has ever been a user. */
  insertFirst(user: NewUser): Promise<User | undefined>;
  isEmpty(): Promise<boolean>;
  find(key: string): Promise<Credentials | undefined>;
  list(): Promise<User[]>;
  findAccount(key: string): Promise<Account | undefined>;
  listAccounts(): Promise<Account[]>;
  /** Also ends the user's sessions and withdraws their link. `sparedSession` is the id of one that goes on. */
  setPasswordHash(key: string, passwordHash: string, sparedSession?: string): Promise<User | undefined>;
  setRoles(key: string, roles: readonly string[], how?: Insistence): Promise<User | undefined>;
  /** Also ends the user's sessions and withdraws their link. */
  disable(key: string, how?: Insistence): Promise<User | undefined>;
  enable(key: string): Promise<User | undefined>;
  /** Keeps the name and drops the password, the roles and the sessions. */
  remove(key: string, how?: Insistence): Promise<User | undefined>;
  /** Frees a removed user's name, and deletes their tokens, second factors and personal tiddlers. */
  release(key: string): Promise<User | undefined>;
}

/** Names may be given in any spelling that folds to the same key. A refusal is an `AccountError`. */
export interface Users {
  add(name: string, password: string, roles?: readonly string[]): Promise<User>;
  /** Adds someone who has no password yet. */
  invite(name: string, roles?: readonly string[]): Promise<Account>;
  find(name: string): Promise<User | undefined>;
  list(): Promise<User[]>;
  findAccount(name: string): Promise<Account | undefined>;
  listAccounts(): Promise<Account[]>;
  setPassword(name: string, password: string, sparedSession?: string): Promise<User>;
  setRoles(name: string, roles: readonly string[], how?: Insistence): Promise<User>;
  disable(name: string, how?: Insistence): Promise<User>;
  enable(name: string): Promise<User>;
  remove(name: string, how?: Insistence): Promise<User>;
  release(name: string): Promise<User>;
}

export function createUsers(store: UserStore): Users {
  async function insert(wanted: NewUser): Promise<User> {
    const added = await store.insert(wanted);
    if (added) return added;
    const holder = await store.find(wanted.key);
    if (holder) throw new AccountError("name_taken", `There is already a user "${holder.user.name}".`);
    throw new AccountError(
      "name_reserved",
      `The name "${wanted.name}" belonged to a removed user. It stays reserved until an admin releases it, since rules go by name.`,
    );
  }

  /** The store has decided already. This only finds out why it refused. */
  async function changed(name: string, user: User | undefined): Promise<User> {
    if (user) return user;
    const admin = existing(name, (await store.find(foldName(name)))?.user);
    throw new AccountError(
      "last_admin",
      `${admin.name} is the last admin who can log in. Make another first.`,
    );
  }

  return {
    add: async (name, password, roles = []) => insert(await prepareUser(name, password, roles)),
    async invite(name, roles = []) {
      const user = await insert({ ...describeUser(name, roles), passwordHash: null, isInvited: true });
      return { user, state: "invited", hasPassword: false };
    },
    findAccount: (name) => store.findAccount(foldName(name)),
    listAccounts: () => store.listAccounts(),
    async find(name) {
      return (await store.find(foldName(name)))?.user;
    },
    list: () => store.list(),
    async setPassword(name, password, sparedSession) {
      const passwordHash = await hashPassword(password);
      return existing(name, await store.setPasswordHash(foldName(name), passwordHash, sparedSession));
    },
    async setRoles(name, roles, how) {
      return changed(name, await store.setRoles(foldName(name), normaliseRoles(roles), how));
    },
    disable: async (name, how) => changed(name, await store.disable(foldName(name), how)),
    enable: async (name) => existing(name, await store.enable(foldName(name))),
    remove: async (name, how) => changed(name, await store.remove(foldName(name), how)),
    async release(name) {
      const released = await store.release(foldName(name));
      if (released) return released;
      throw new AccountError("name_not_reserved", `No removed user holds the name ${JSON.stringify(name)}.`);
    },
  };
}

/** Checks all that a new account is made of, and hashes its password. */
export async function prepareUser(
  name: string,
  password: string,
  roles: readonly string[],
): Promise<NewUser> {
  return { ...describeUser(name, roles), passwordHash: await hashPassword(password) };
}

export function describeUser(name: string, roles: readonly string[]): Omit<User, "id"> {
  const normal = normaliseName(name);
  return { name: normal, key: foldName(normal), roles: normaliseRoles(roles) };
}

function normaliseRoles(roles: readonly string[]): string[] {
  return [...new Set(roles.map(normaliseRole))];
}

function existing(name: string, user: User | undefined): User {
  if (!user) throw new AccountError("unknown_user", `There is no user ${JSON.stringify(name)}.`);
  return user;
}
