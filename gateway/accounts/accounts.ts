import { createFactors, type Factors } from "../../auth/factors/factors.ts";
import { createPasskeys, type Passkeys } from "../../auth/factors/passkeys.ts";
import { createPendingLogins, type PendingLogins } from "../../auth/factors/pending.ts";
import { createLinks, type Links } from "../../auth/links.ts";
import { createLogin, type Login } from "../../auth/login.ts";
import { createSessions, type Sessions } from "../../auth/sessions.ts";
import { createSetup, type Setup } from "../../auth/setup.ts";
import { createSigner } from "../../auth/signed.ts";
import { createThrottle } from "../../auth/throttle.ts";
import { createTokens, type Tokens } from "../../auth/tokens.ts";
import { createUsers, type Users } from "../../auth/users.ts";
import type { Config } from "../config/types.ts";
import type { Platform } from "../platform.ts";
import { attemptStore } from "../storage/attempts.ts";
import { factorStore } from "../storage/factors.ts";
import { familiarStore } from "../storage/familiar.ts";
import { linkStore } from "../storage/links.ts";
import { passkeyStore } from "../storage/passkeys.ts";
import { sessionStore } from "../storage/sessions.ts";
import { keyStore } from "../storage/signing-keys.ts";
import { tokenStore } from "../storage/tokens.ts";
import { userStore } from "../storage/users.ts";

export interface Accounts {
  readonly users: Users;
  readonly sessions: Sessions;
  readonly tokens: Tokens;
  readonly links: Links;
  readonly login: Login;
  readonly pendingLogins: PendingLogins;
  readonly factors: Factors;
  readonly passkeys: Passkeys;
  readonly setup: Setup;
}

/** Joins `auth/` to the database. Nothing is held in memory, so every process on that database agrees. */
export function openAccounts(platform: Pick<Platform, "database" | "now">, config: Config): Accounts {
  const { database } = platform;
  const now = () => platform.now();
  const users = userStore(database, now);
  const sessions = createSessions(sessionStore(database), now, config.server.sessionMs);
  const throttle = createThrottle(attemptStore(database), now);
  const keys = keyStore(database);
  const byName = createUsers(users);
  return {
    users: byName,
    sessions,
    links: createLinks(linkStore(database), now),
    tokens: createTokens(tokenStore(database), byName, now),
    login: createLogin({ users, familiar: familiarStore(database), throttle, sessions }),
    pendingLogins: createPendingLogins(users, createSigner("pending-login", keys, now)),
    factors: createFactors(factorStore(database), now, config.server.secondFactorRoles),
    passkeys: createPasskeys({ store: passkeyStore(database), users, keys, now }),
    setup: createSetup(users, keys, now),
  };
}
