import { fingerprint, newSecret } from "./secrets.ts";
import type { Credentials, User } from "./users.ts";

export const CONFIRMATION_MINUTES = 10;

const SESSIONS_PER_USER = 200;
const RENEW_AT_LEAST_EVERY_MS = 60 * 60 * 1000;

export interface Term {
  readonly renewedAt: number;
  readonly expiresAt: number;
}

/** Sessions are known by the fingerprint of their secret. */
export interface SessionStore {
  /** Stores nothing, and says so, if the password is no longer the one that was checked. */
  insert(id: string, credentials: Credentials, term: Term): Promise<boolean>;
  /** Drops every expired session, and those of this user beyond the `keep` most recently used. */
  prune(user: User, keep: number, now: number): Promise<void>;
  find(
    id: string,
  ): Promise<(Term & { readonly user: User; readonly confirmedAt: number | null }) | undefined>;
  renew(id: string, term: Term): Promise<boolean>;
  confirm(id: string, now: number): Promise<boolean>;
  delete(id: string): Promise<void>;
}

export interface Sessions {
  /** Gives the new session's secret, or nothing if the credentials have changed since they were read. */
  start(credentials: Credentials): Promise<string | undefined>;
  /** `renewalDue` is seldom true, so that most requests write nothing. */
  find(secret: string): Promise<{ user: User; renewalDue: boolean; isConfirmed: boolean } | undefined>;
  /** False if the session has ended meanwhile. */
  renew(secret: string): Promise<boolean>;
  /** Notes that its user has just shown again who they are. False if the session has ended meanwhile. */
  confirm(secret: string): Promise<boolean>;
  end(secret: string): Promise<void>;
}

export function createSessions(store: SessionStore, now: () => number, lifetimeMs: number): Sessions {
  const renewAfterMs = Math.min(lifetimeMs / 20, RENEW_AT_LEAST_EVERY_MS);
  const newTerm = (): Term => ({ renewedAt: now(), expiresAt: now() + lifetimeMs });

  return {
    async start(credentials) {
      const secret = newSecret();
      if (!(await store.insert(await fingerprint(secret), credentials, newTerm()))) return undefined;
      await store.prune(credentials.user, SESSIONS_PER_USER, now());
      return secret;
    },
    async find(secret) {
      const session = await store.find(await fingerprint(secret));
      if (!session) return undefined;
      // A shorter lifetime in the config counts at once, and a longer one revives nothing.
      if (now() >= Math.min(session.expiresAt, session.renewedAt + lifetimeMs)) return undefined;
      const { user, renewedAt, confirmedAt } = session;
      const isConfirmed = confirmedAt !== null && now() - confirmedAt < CONFIRMATION_MINUTES * 60_000;
      return { user, renewalDue: now() - renewedAt >= renewAfterMs, isConfirmed };
    },
    renew: async (secret) => store.renew(await fingerprint(secret), newTerm()),
    confirm: async (secret) => store.confirm(await fingerprint(secret), now()),
    end: async (secret) => store.delete(await fingerprint(secret)),
  };
}
