import { AccountError } from "./errors.ts";
import { fingerprint, looksLikeSecret, newSecret, repeatedFingerprint } from "./secrets.ts";
import type { User, Users } from "./users.ts";

export const SCOPES = ["fetch", "read", "write", "metrics"] as const;
export type Scope = (typeof SCOPES)[number];

/** Lets people and secret scanners tell what they have found. */
const PREFIX = "tgate_";
const MAX_NAME_LENGTH = 100;
const NOTE_USE_EVERY_MS = 60 * 60 * 1000;

export interface Token {
  /** Not secret: it names the token in lists. */
  readonly id: string;
  /** The owner, with the roles that they have now. */
  readonly user: User;
  readonly name: string;
  readonly scopes: readonly Scope[];
  /** The one wiki that `read` and `write` are for, or null for all. */
  readonly wiki: string | null;
  readonly createdAt: number;
  readonly expiresAt: number | null;
  readonly lastUsedAt: number | null;
}

interface TokenRequest {
  readonly scopes: readonly string[];
  readonly name?: string | undefined;
  readonly wiki?: string | undefined;
  /** In milliseconds since 1970. Without it the token does not expire. */
  readonly expiresAt?: number | undefined;
}

/** Tokens are found by the fingerprint of their secret. Those of a removed user are never seen. */
export interface TokenStore {
  insert(hash: string, token: Token): Promise<void>;
  find(hash: string): Promise<Token | undefined>;
  list(owner?: User): Promise<Token[]>;
  noteUse(id: string, at: number): Promise<void>;
  delete(id: string): Promise<boolean>;
}

export interface Tokens {
  /** The only time that the secret is seen. A refusal is an `AccountError`. */
  create(userName: string, request: TokenRequest): Promise<Token & { readonly secret: string }>;
  /** Finds expired tokens too, so that their holders can be told. */
  find(secret: string): Promise<Token | undefined>;
  hasExpired(token: Token): boolean;
  /** Seldom writes, so that most requests only read. */
  noteUse(token: Token): Promise<void>;
  list(owner?: User): Promise<Token[]>;
  /** False if there is no such token. */
  revoke(id: string): Promise<boolean>;
}

export function createTokens(store: TokenStore, users: Users, now: () => number): Tokens {
  return {
    async create(userName, { scopes, name = "", wiki, expiresAt }) {
      const user = await users.find(userName);
      if (!user) throw new AccountError("unknown_user", `There is no user ${JSON.stringify(userName)}.`);
      if (expiresAt !== undefined && !(expiresAt > now())) throw refusal("must expire in the future");
      const token: Token = {
        id: crypto.randomUUID().slice(0, 8),
        user,
        name: normaliseLabel(name),
        scopes: normaliseScopes(scopes),
        wiki: wiki ?? null,
        createdAt: now(),
        expiresAt: expiresAt ?? null,
        lastUsedAt: null,
      };
      const secret = PREFIX + newSecret();
      await store.insert(await fingerprint(secret), token);
      return { ...token, secret };
    },
    async find(secret) {
      const isWellFormed = secret.startsWith(PREFIX) && looksLikeSecret(secret.slice(PREFIX.length));
      return isWellFormed ? store.find(await repeatedFingerprint(secret)) : undefined;
    },
    hasExpired: ({ expiresAt }) => expiresAt !== null && now() >= expiresAt,
    async noteUse({ id, lastUsedAt }) {
      if (lastUsedAt === null || now() - lastUsedAt >= NOTE_USE_EVERY_MS) await store.noteUse(id, now());
    },
    list: (owner) => store.list(owner),
    revoke: (id) => store.delete(id),
  };
}

function normaliseScopes(scopes: readonly string[]): Scope[] {
  const isKnown = (scope: string) => SCOPES.some((known) => known === scope);
  if (scopes.length === 0 || !scopes.every(isKnown)) {
    throw refusal(`needs one or more of the scopes ${SCOPES.join(", ")}, and no other`);
  }
  const implied = scopes.includes("write") ? [...scopes, "read"] : scopes;
  return SCOPES.filter((scope) => implied.includes(scope));
}

function normaliseLabel(name: string): string {
  const normal = name.normalize("NFC").trim();
  if ([...normal].length > MAX_NAME_LENGTH || /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/u.test(normal)) {
    throw refusal(`needs a name of at most ${MAX_NAME_LENGTH} characters, with no control characters`);
  }
  return normal;
}

function refusal(fault: string): AccountError {
  return new AccountError("invalid_token_request", `A token ${fault}.`);
}
