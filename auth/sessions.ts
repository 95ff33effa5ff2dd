import { fingerprint, newSecret } from "./secrets.ts";
import type { Credentials, User } from "./users.ts";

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
  find(id: string): Promise<(Term & { readonly user: User }) | undefined>;
  renew(id: string, term: Term): Promise<boolean>;
  delete(id: string): Promise<void>;
}

export interface Sessions {
  /** Gives the new session's secret, or nothing if the credentials have changed since they were read. */
  start(credentials: Credentials): Promise<string | undefined>;
  /** `renewalDue` is seldom true, so that most requests write nothing. */
  find(secret: string): Promise<{ user: User; renewalDue: boolean } | undefined>;
  /** False if the session has ended meanwhile. */
  renew(secret: string): Promise<boolean>;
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
      return { user: session.user, renewalDue: now() - session.renewedAt >= renewAfterMs };
    },
    renew: async (secret) => store.renew(await fingerprint(secret), newTerm()),
    end: async (secret) => store.delete(await fingerprint(secret)),
  };
}
