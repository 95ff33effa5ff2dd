import { AccountError } from "../errors.ts";
import { fingerprint, repeatedFingerprint } from "../secrets.ts";
import type { User } from "../users.ts";
import { hashRecoveryCode, isTotpSecret, newRecoveryCodes, stepOf } from "./codes.ts";

export interface HeldFactors {
  readonly hasTotp: boolean;
  readonly passkeys: number;
  readonly recoveryCodes: number;
}

/** Each method is atomic. Those that give a boolean say whether they changed anything. */
export interface FactorStore {
  held(user: User): Promise<HeldFactors>;
  totpSecret(user: User): Promise<string | undefined>;
  /** Never replaces a secret, and with `onlyFactor` does nothing for a user who has a passkey. */
  insertTotp(user: User, secret: string, step: number, onlyFactor: boolean): Promise<boolean>;
  /** Only for a step later than any that was spent. */
  spendStep(user: User, step: number): Promise<boolean>;
  /** Recovery codes and the sessions' marks go with the last factor, which stays if `keepOne` is set. */
  deleteTotp(user: User, keepOne: boolean): Promise<boolean>;
  deletePasskey(user: User, id: string, keepOne: boolean): Promise<boolean>;
  replaceRecoveryCodes(user: User, hashes: readonly string[]): Promise<void>;
  spendRecoveryCode(user: User, hash: string): Promise<boolean>;
  /** Drops every factor, recovery code and session. */
  reset(user: User): Promise<void>;
  markSession(id: string): Promise<void>;
  isSessionMarked(id: string): Promise<boolean>;
  endUnmarkedSessions(user: User): Promise<void>;
}

/** What stands between a first factor and a session. */
type NextStep = "nothing" | "second_factor" | "enrolment";
type CodeKind = "totp" | "recovery_code";

export interface Factors {
  held(user: User): Promise<HeldFactors>;
  isRequired(user: User): boolean;
  nextStep(user: User): Promise<NextStep>;
  /** `onlyFactor` is for someone who has shown no more than a password. */
  addTotp(user: User, secret: string, code: string, options: { onlyFactor: boolean }): Promise<void>;
  removeTotp(user: User): Promise<void>;
  removePasskey(user: User, id: string): Promise<void>;
  /** Uses up a code of either kind, or gives nothing. The caller throttles. */
  spendCode(user: User, code: string): Promise<CodeKind | undefined>;
  /** The only time that the codes can be read. Earlier ones stop working. */
  renewRecoveryCodes(user: User): Promise<string[]>;
  /** Notes that the holder of this session has shown a second factor. */
  vouchFor(session: string): Promise<void>;
  endPasswordOnlySessions(user: User): Promise<void>;
  /** False for a password-only session of someone whose roles now call for more. */
  acceptsSession(user: User, session: string): Promise<boolean>;
  /** For someone who has lost them all. It also ends their sessions. */
  reset(user: User): Promise<void>;
}

export function holdsAny({ hasTotp, passkeys }: HeldFactors): boolean {
  return hasTotp || passkeys > 0;
}

export function createFactors(store: FactorStore, now: () => number, roles: readonly string[] = []): Factors {
  const isRequired = (user: User) => user.roles.some((role) => roles.includes(role));

  function refuseIfKept(user: User, wasDeleted: boolean): void {
    if (wasDeleted || !isRequired(user)) return;
    throw new AccountError("last_factor", "Your role needs a second factor. Add another one first.");
  }

  return {
    isRequired,
    held: (user) => store.held(user),
    async nextStep(user) {
      if (holdsAny(await store.held(user))) return "second_factor";
      return isRequired(user) ? "enrolment" : "nothing";
    },
    async addTotp(user, secret, code, { onlyFactor }) {
      const step = isTotpSecret(secret) ? stepOf(code, secret, now()) : undefined;
      if (step === undefined) {
        throw new AccountError(
          "wrong_code",
          "The code is wrong. Check your device's clock, and try the next.",
        );
      }
      if (await store.insertTotp(user, secret, step, onlyFactor)) return;
      throw new AccountError("factor_exists", "This account has been given a second factor meanwhile.");
    },
    removeTotp: async (user) => refuseIfKept(user, await store.deleteTotp(user, isRequired(user))),
    removePasskey: async (user, id) =>
      refuseIfKept(user, await store.deletePasskey(user, id, isRequired(user))),
    async spendCode(user, code) {
      const secret = await store.totpSecret(user);
      const step = secret === undefined ? undefined : stepOf(code, secret, now());
      if (step !== undefined) return (await store.spendStep(user, step)) ? "totp" : undefined;
      const isSpent = await store.spendRecoveryCode(user, await hashRecoveryCode(user, code));
      return isSpent ? "recovery_code" : undefined;
    },
    async renewRecoveryCodes(user) {
      const codes = newRecoveryCodes();
      const hashes = await Promise.all(codes.map((code) => hashRecoveryCode(user, code)));
      await store.replaceRecoveryCodes(user, hashes);
      return codes;
    },
    vouchFor: async (session) => store.markSession(await fingerprint(session)),
    endPasswordOnlySessions: (user) => store.endUnmarkedSessions(user),
    acceptsSession: async (user, session) =>
      !isRequired(user) || store.isSessionMarked(await repeatedFingerprint(session)),
    reset: (user) => store.reset(user),
  };
}
