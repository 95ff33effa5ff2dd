import type { PublicKeyCredentialCreationOptionsJSON } from "@simplewebauthn/server";
import * as base64url from "jose/base64url";
import { AccountError } from "../errors.ts";
import { fingerprint, newSecret } from "../secrets.ts";
import { createSigner, type KeyStore, STEP_MINUTES } from "../signed.ts";
import type { Credentials, User, UserStore } from "../users.ts";

const PASSKEYS_PER_USER = 20;
export const LONGEST_LABEL = 60;
const FOR_LOGIN = "login";

/** It is large and seldom needed, so it is kept out of start-up. */
const loadWebAuthn = () => import("@simplewebauthn/server");

export interface Passkey {
  readonly id: string;
  /** The host that it was made for, and the only one where it works. */
  readonly host: string;
  readonly label: string;
  readonly publicKey: string;
  readonly counter: number;
  readonly createdAt: number;
  readonly lastUsedAt: number | null;
}

export interface PasskeyStore {
  list(user: User): Promise<Passkey[]>;
  find(id: string): Promise<(Passkey & { readonly userKey: string }) | undefined>;
  /** False if the id is known, or the user has `most` already. */
  insert(user: User, passkey: Passkey, most: number): Promise<boolean>;
  noteUse(id: string, counter: number, now: number): Promise<void>;
  /** True only the first time. Drops those that have expired. */
  spendChallenge(id: string, expiresAt: number, now: number): Promise<boolean>;
}

/** `origin` is what the browser's address bar shows, and `answer` is the browser's credential as JSON. */
export interface Passkeys {
  list(user: User): Promise<Passkey[]>;
  creationOptions(user: User, origin: string): Promise<PublicKeyCredentialCreationOptionsJSON>;
  add(user: User, origin: string, answer: string, label: string): Promise<void>;
  /** Is signed, not stored, so that visitors to the login page fill no table. */
  loginChallenge(): Promise<string>;
  identify(origin: string, answer: string): Promise<Credentials>;
}

interface PasskeyParts {
  readonly store: PasskeyStore;
  readonly users: Pick<UserStore, "find">;
  readonly keys: KeyStore;
  readonly now: () => number;
}

export function createPasskeys({ store, users, keys, now }: PasskeyParts): Passkeys {
  const signer = createSigner("passkey-challenge", keys, now);
  const newChallenge = async (sub: string) => base64url.encode(await signer.sign({ sub, jti: newSecret() }));

  /** Runs one of the library's checks, and spends the challenge only if it passes. */
  async function verify<Result extends { verified: boolean }>(
    subject: string,
    check: (expectedChallenge: (challenge: string) => boolean) => Promise<Result>,
  ): Promise<Result & { verified: true }> {
    let answered = "";
    const result = await check((challenge) => {
      answered = new TextDecoder().decode(base64url.decode(challenge));
      return true;
    }).catch(() => undefined);
    if (!result?.verified) throw refused("The passkey's answer could not be verified for this site.");

    const claims = await signer.read(answered);
    const forgetAt = now() + 2 * STEP_MINUTES * 60_000;
    if (claims?.sub !== subject || !(await store.spendChallenge(String(claims.jti), forgetAt, now()))) {
      throw refused("The passkey's answer is too old, or has been used. Try again.");
    }
    return { ...result, verified: true };
  }

  return {
    list: (user) => store.list(user),
    loginChallenge: () => newChallenge(FOR_LOGIN),

    async creationOptions(user, origin) {
      const { generateRegistrationOptions } = await loadWebAuthn();
      // A device keeps one passkey for a host and handle, so two gateways on one host must not share handles.
      const handle = await fingerprint(`${await keys.obtain("passkey-handle", newSecret())}:${user.id}`);
      return generateRegistrationOptions({
        rpName: "Tiddlygate",
        rpID: new URL(origin).hostname,
        userName: user.name,
        userDisplayName: user.name,
        userID: toBytes(handle),
        challenge: toBytes(await newChallenge(String(user.id))),
        excludeCredentials: (await store.list(user)).map(({ id }) => ({ id })),
        authenticatorSelection: { residentKey: "required", userVerification: "required" },
      });
    },

    async add(user, origin, answer, label) {
      const { verifyRegistrationResponse } = await loadWebAuthn();
      const { registrationInfo } = await verify(String(user.id), async (expectedChallenge) => {
        const response = JSON.parse(answer);
        await refuseAttestation(response.response.attestationObject);
        return verifyRegistrationResponse({ response, expectedChallenge, ...expectationsAt(origin) });
      });
      const { id, publicKey, counter } = registrationInfo.credential;
      const passkey = {
        id,
        counter,
        host: new URL(origin).hostname,
        label: tidyLabel(label),
        publicKey: base64url.encode(publicKey),
        createdAt: now(),
        lastUsedAt: null,
      };
      if (await store.insert(user, passkey, PASSKEYS_PER_USER)) return;
      throw refused(`This passkey is known already, or you have ${PASSKEYS_PER_USER}, which is the most.`);
    },

    async identify(origin, answer) {
      const passkey = await store.find(idOf(answer));
      const credentials = passkey && (await users.find(passkey.userKey));
      if (!credentials) throw refused("This passkey is not known here. It may have been removed.");
      const { verifyAuthenticationResponse } = await loadWebAuthn();
      const credential = { id: passkey.id, counter: passkey.counter, publicKey: toBytes(passkey.publicKey) };
      const { authenticationInfo } = await verify(FOR_LOGIN, (expectedChallenge) =>
        verifyAuthenticationResponse({
          response: JSON.parse(answer),
          credential,
          expectedChallenge,
          ...expectationsAt(origin),
          expectedRPID: passkey.host,
        }),
      );
      await store.noteUse(passkey.id, authenticationInfo.newCounter, now());
      return credentials;
    },
  };
}

function expectationsAt(origin: string) {
  return { expectedOrigin: origin, expectedRPID: new URL(origin).hostname, requireUserVerification: true };
}

/** We ask for no certificates, and checking one would fetch the revocation list that its sender names. */
async function refuseAttestation(attestationObject: string): Promise<void> {
  const { decodeAttestationObject } = await import("@simplewebauthn/server/helpers");
  const attestation = decodeAttestationObject(toBytes(attestationObject));
  const format = attestation.get("fmt");
  const isSelfSigned = format === "packed" && !attestation.get("attStmt").get("x5c");
  if (format !== "none" && !isSelfSigned) throw new Error("The answer has an attestation certificate.");
}

function idOf(answer: string): string {
  try {
    return String(JSON.parse(answer).id);
  } catch {
    throw refused("The browser sent no passkey. Passkeys need scripts to be switched on.");
  }
}

function tidyLabel(label: string): string {
  const characters = [...label.replace(/[\p{Cc}\s]+/gu, " ").trim()];
  return characters.slice(0, LONGEST_LABEL).join("") || "Passkey";
}

function toBytes(text: string): Uint8Array<ArrayBuffer> {
  return new Uint8Array(base64url.decode(text));
}

function refused(message: string): AccountError {
  return new AccountError("passkey_refused", message);
}
