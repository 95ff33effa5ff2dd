import { AccountError } from "./errors.ts";
import { hashPassword } from "./passwords.ts";
import { fingerprint, newSecret } from "./secrets.ts";
import type { Account, Credentials, User } from "./users.ts";

const HOUR_MS = 60 * 60 * 1000;
const INVITATION_MS = 7 * 24 * HOUR_MS;
const RESET_MS = 24 * HOUR_MS;

/** Links are known by the fingerprint of their secret. Each method is atomic. */
export interface LinkStore {
  /** Takes the place of the user's earlier link. False if they are disabled or removed. */
  replace(user: User, hash: string, expiresAt: number): Promise<boolean>;
  find(hash: string, now: number): Promise<User | undefined>;
  /** Sets the password, ends the user's sessions and drops the link. */
  redeem(hash: string, passwordHash: string, now: number): Promise<User | undefined>;
}

export interface Link {
  readonly secret: string;
  readonly expiresAt: number;
}

/** One-time links with which someone sets their password: invitations and resets. */
export interface Links {
  issue(account: Account): Promise<Link>;
  /** Whose link it is. Looking does not use it up. */
  holder(secret: string): Promise<User>;
  redeem(secret: string, password: string): Promise<Credentials>;
}

export function createLinks(store: LinkStore, now: () => number): Links {
  return {
    async issue({ user, state }) {
      const link = {
        secret: newSecret(),
        expiresAt: now() + (state === "invited" ? INVITATION_MS : RESET_MS),
      };
      if (await store.replace(user, await fingerprint(link.secret), link.expiresAt)) return link;
      throw new AccountError("user_disabled", `${user.name} is disabled or removed, and can have no link.`);
    },
    holder: async (secret) => valid(await store.find(await fingerprint(secret), now())),
    async redeem(secret, password) {
      const passwordHash = await hashPassword(password);
      return {
        user: valid(await store.redeem(await fingerprint(secret), passwordHash, now())),
        passwordHash,
      };
    },
  };
}

function valid(user: User | undefined): User {
  if (user) return user;
  throw new AccountError(
    "link_invalid",
    "This link is incomplete, used, expired or withdrawn. Ask an admin for a new one.",
  );
}
