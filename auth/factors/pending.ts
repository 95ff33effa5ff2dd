import { AccountError } from "../errors.ts";
import { fingerprint } from "../secrets.ts";
import type { Signer } from "../signed.ts";
import type { Credentials, UserStore } from "../users.ts";

/** A login between its first factor and its second. It opens nothing, and dies when the password changes. */
export interface PendingLogins {
  begin(credentials: Credentials): Promise<string>;
  resume(pending: string): Promise<Credentials>;
}

export function createPendingLogins(
  users: Pick<UserStore, "find" | "findAccount">,
  signer: Signer,
): PendingLogins {
  const stampOf = ({ user, passwordHash }: Credentials) => fingerprint(`${user.id}:${passwordHash}`);

  return {
    begin: async (credentials) =>
      signer.sign({ sub: credentials.user.key, stamp: await stampOf(credentials) }),
    async resume(pending) {
      const claims = await signer.read(pending);
      const found = claims?.sub === undefined ? undefined : await users.find(claims.sub);
      // The stamp of someone with no password does not change when they are disabled.
      const isEnabled = found && (await users.findAccount(found.user.key))?.state !== "disabled";
      if (isEnabled && claims?.stamp === (await stampOf(found))) return found;
      throw new AccountError(
        "login_expired",
        "This login took too long, or the account changed. Start again.",
      );
    },
  };
}
