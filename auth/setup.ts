import { base64url, errors, jwtVerify, SignJWT } from "jose";
import { AccountError } from "./errors.ts";
import { newSecret } from "./secrets.ts";
import { ADMIN_ROLE, type Credentials, prepareUser, type UserStore } from "./users.ts";

const PURPOSE = "setup";
const ALGORITHM = "HS256";
const LINK_HOURS = 24;

export interface KeyStore {
  /** The signing key for a purpose. `candidate` becomes that key if there is none yet. */
  obtain(purpose: string, candidate: string): Promise<string>;
}

/** The way in for the first admin. It closes for good as soon as there is a user. */
export interface Setup {
  isOpen(): Promise<boolean>;
  issueToken(): Promise<string | undefined>;
  /** Throws unless the token could create the first admin now. */
  checkToken(token: string): Promise<void>;
  createAdmin(token: string, name: string, password: string): Promise<Credentials>;
}

export function createSetup(
  users: Pick<UserStore, "isEmpty" | "insertFirst">,
  keys: KeyStore,
  now: () => number,
): Setup {
  const signingKey = async () => base64url.decode(await keys.obtain(PURPOSE, newSecret()));

  async function checkToken(token: string): Promise<void> {
    if (!(await users.isEmpty())) throw setupDone();
    try {
      await jwtVerify(token, await signingKey(), { algorithms: [ALGORITHM], currentDate: new Date(now()) });
    } catch (error) {
      if (!(error instanceof errors.JOSEError)) throw error;
      const cause =
        error instanceof errors.JWTExpired ? "has expired" : "is incomplete or not for this server";
      throw new AccountError("setup_link_invalid", `This link ${cause}. Restart Tiddlygate for a new one.`);
    }
  }

  return {
    isOpen: () => users.isEmpty(),
    checkToken,
    async issueToken() {
      if (!(await users.isEmpty())) return undefined;
      return new SignJWT()
        .setProtectedHeader({ alg: ALGORITHM })
        .setExpirationTime(new Date(now() + LINK_HOURS * 60 * 60 * 1000))
        .sign(await signingKey());
    },
    async createAdmin(token, name, password) {
      await checkToken(token);
      const wanted = await prepareUser(name, password, [ADMIN_ROLE]);
      const user = await users.insertFirst(wanted);
      if (!user) throw setupDone();
      return { user, passwordHash: wanted.passwordHash };
    },
  };
}

function setupDone(): AccountError {
  return new AccountError("setup_done", "This link no longer works, because the first account exists.");
}
