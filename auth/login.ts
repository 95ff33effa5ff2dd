import { AccountError } from "./errors.ts";
import { foldName } from "./names.ts";
import { networkOf } from "./network.ts";
import { verifyPassword } from "./passwords.ts";
import { fingerprint, looksLikeSecret, newSecret } from "./secrets.ts";
import type { Sessions } from "./sessions.ts";
import type { Attempt, Throttle } from "./throttle.ts";
import type { Credentials, User, UserStore } from "./users.ts";

/** Of each kind, for each user. */
const FAMILIAR_SOURCES = 20;

type SourceKind = "device" | "network";

/** The browsers and networks from which each user has logged in. */
export interface FamiliarStore {
  has(key: string, source: string): Promise<boolean>;
  /** Keeps the user's `keep` most recent sources of that kind. */
  remember(user: User, kind: SourceKind, source: string, keep: number): Promise<void>;
}

/** Where a login comes from. `device` is the secret that an earlier login left in that browser. */
export interface Whereabouts {
  readonly address: string;
  readonly device?: string | undefined;
}

/** A user who has been let in, and the two secrets that their browser is to keep. */
interface Admission {
  readonly user: User;
  readonly session: string;
  readonly device: string;
}

export interface Login {
  /** Checks the first factor, and lets nobody in. */
  withPassword(name: string, password: string, from: Whereabouts): Promise<Credentials>;
  /** Runs `check` out of an allowance of guesses that a right password does not refill. */
  guardCode<Result>(user: User, from: Whereabouts, check: () => Promise<Result | undefined>): Promise<Result>;
  /** Checks the password of someone who is logged in, out of the same allowance of guesses. */
  checkAgain(user: User, password: string, from: Whereabouts): Promise<void>;
  /** Lets in someone who has already shown who they are. */
  admit(credentials: Credentials, from: Whereabouts): Promise<Admission>;
}

interface LoginParts {
  readonly users: Pick<UserStore, "find">;
  readonly familiar: FamiliarStore;
  readonly throttle: Throttle;
  readonly sessions: Sessions;
}

export function createLogin({ users, familiar, throttle, sessions }: LoginParts): Login {
  /** A name has three allowances, so that strangers cannot spend those of its owner's browsers and networks. */
  async function classify(key: string, from: Whereabouts): Promise<Attempt> {
    // People type passwords into the name field, so the name is not stored as it came.
    const name = await fingerprint(key);
    if (from.device !== undefined) {
      const device = await fingerprint(from.device);
      if (await familiar.has(key, device))
        return { source: device, target: `device:${name}`, familiar: true };
    }
    const network = networkOf(from.address);
    if (await familiar.has(key, network))
      return { source: network, target: `network:${name}`, familiar: true };
    return { source: network, target: `stranger:${name}` };
  }

  async function admit(credentials: Credentials, from: Whereabouts): Promise<Admission> {
    const session = await sessions.start(credentials);
    if (session === undefined) throw wrongCredentials();
    const { user } = credentials;
    const device = looksLikeSecret(from.device) ? from.device : newSecret();
    await familiar.remember(user, "device", await fingerprint(device), FAMILIAR_SOURCES);
    await familiar.remember(user, "network", networkOf(from.address), FAMILIAR_SOURCES);
    return { user, session, device };
  }

  async function check(key: string, password: string, from: Whereabouts): Promise<Credentials | undefined> {
    return throttle.guard(await classify(key, from), async () => {
      const found = await users.find(key);
      return (await verifyPassword(password, found?.passwordHash)) ? found : undefined;
    });
  }

  return {
    admit,
    async withPassword(name, password, from) {
      const credentials = await check(foldName(name), password, from);
      if (!credentials) throw wrongCredentials();
      return credentials;
    },
    async guardCode(user, from, checkCode) {
      const { source, target, ...attempt } = await classify(user.key, from);
      const apart = { ...attempt, source: `code:${source}`, target: `code:${target}` };
      const result = await throttle.guard(apart, checkCode);
      if (result !== undefined) return result;
      throw new AccountError("wrong_code", "The code is wrong, or has been used. Try the next one.");
    },
    async checkAgain(user, password, from) {
      if (await check(user.key, password, from)) return;
      throw new AccountError("wrong_credentials", "The password is wrong.");
    },
  };
}

function wrongCredentials(): AccountError {
  return new AccountError("wrong_credentials", "The name or the password is wrong.");
}
