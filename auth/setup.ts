import { AccountError } from "./errors.ts";
import { createSigner, type KeyStore } from "./signed.ts";
import { ADMIN_ROLE, type Credentials, prepareUser, type UserStore } from "./users.ts";

const LINK_MINUTES = 24 * 60;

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
  const signer = createSigner("setup", keys, now, LINK_MINUTES);

  async function checkToken(token: string): Promise<void> {
    if (!(await users.isEmpty())) throw setupDone();
    const verified = await signer.verify(token);
    if (verified.claims) return;
    const cause = verified.fault === "expired" ? "has expired" : "is incomplete or not for this server";
    throw new AccountError("setup_link_invalid", `This link ${cause}. Restart Tiddlygate for a new one.`);
  }

  return {
    isOpen: () => users.isEmpty(),
    checkToken,
    issueToken: async () => ((await users.isEmpty()) ? signer.sign({}) : undefined),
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
