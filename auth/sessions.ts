import { fingerprint, newSecret, repeatedFingerprint } from "./secrets.ts";
import type { Credentials, User } from "./users.ts";

export const CONFIRMATION_MINUTES = 10;

const SESSIONS_PER_USER = 200;
const MAX_AGENT_LENGTH = 300;
const RENEW_AT_LEAST_EVERY_MS = 60 * 60 * 1000;

export interface Term {
  readonly renewedAt: number;
  readonly expiresAt: number;
}

/** Where a login came from. `agent` is the browser's own word for itself. */
interface Place {
  readonly address: string;
  readonly agent: string;
}

export interface ListedSession extends Term {
  /** The fingerprint of its secret, which opens nothing. */
  readonly id: string;
  readonly createdAt: number;
  readonly place: Place | null;
}

/** Sessions are known by the fingerprint of their secret. */
export interface SessionStore {
  /** Stores nothing, and says so, if the user is disabled or removed, or their password has changed. */
  insert(id: string, credentials: Credentials, term: Term): Promise<boolean>;
  /** Drops every expired session, and those of this user beyond the `keep` most recently used. */
  prune(user: User, keep: number, now: number): Promise<void>;
  find(
    id: string,
  ): Promise<(Term & { readonly user: User; readonly confirmedAt: number | null }) | undefined>;
  renew(id: string, term: Term): Promise<boolean>;
  confirm(id: string, now: number): Promise<boolean>;
  delete(id: string): Promise<void>;
  rename(id: string, newId: string): Promise<void>;
  setPlace(id: string, place: Place): Promise<void>;
  /** The most recently used comes first. */
  list(user: User): Promise<ListedSession[]>;
  deleteOne(user: User, id: string): Promise<void>;
  deleteAll(user: User, exceptId: string): Promise<void>;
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
  /** Gives the session a new secret. The old one opens nothing any more. */
  rotate(secret: string): Promise<string>;
  notePlace(secret: string, place: Place): Promise<void>;
  list(user: User): Promise<ListedSession[]>;
  /** Does nothing if that session is someone else's. */
  endOne(user: User, id: string): Promise<void>;
  /** Ends all of the user's sessions but the one with this secret. */
  endOthers(user: User, secret: string): Promise<void>;
}

export function createSessions(store: SessionStore, now: () => number, lifetimeMs: number): Sessions {
  const renewAfterMs = Math.min(lifetimeMs / 20, RENEW_AT_LEAST_EVERY_MS);
  const newTerm = (): Term => ({ renewedAt: now(), expiresAt: now() + lifetimeMs });
  // A shorter lifetime in the config counts at once, and a longer one revives nothing.
  const isLive = (term: Term) => now() < Math.min(term.expiresAt, term.renewedAt + lifetimeMs);

  return {
    async start(credentials) {
      const secret = newSecret();
      if (!(await store.insert(await fingerprint(secret), credentials, newTerm()))) return undefined;
      await store.prune(credentials.user, SESSIONS_PER_USER, now());
      return secret;
    },
    async find(secret) {
      const session = await store.find(await repeatedFingerprint(secret));
      if (!session || !isLive(session)) return undefined;
      const { user, renewedAt, confirmedAt } = session;
      const isConfirmed = confirmedAt !== null && now() - confirmedAt < CONFIRMATION_MINUTES * 60_000;
      return { user, renewalDue: now() - renewedAt >= renewAfterMs, isConfirmed };
    },
    renew: async (secret) => store.renew(await fingerprint(secret), newTerm()),
    confirm: async (secret) => store.confirm(await fingerprint(secret), now()),
    end: async (secret) => store.delete(await fingerprint(secret)),
    async rotate(secret) {
      const fresh = newSecret();
      await store.rename(await fingerprint(secret), await fingerprint(fresh));
      return fresh;
    },
    async notePlace(secret, { address, agent }) {
      await store.setPlace(await fingerprint(secret), { address, agent: agent.slice(0, MAX_AGENT_LENGTH) });
    },
    list: async (user) => (await store.list(user)).filter(isLive),
    endOne: (user, id) => store.deleteOne(user, id),
    endOthers: async (user, secret) => store.deleteAll(user, await fingerprint(secret)),
  };
}
