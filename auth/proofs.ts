import { base64url, errors, jwtVerify, SignJWT } from "jose";
import { fingerprint, newSecret } from "./secrets.ts";
import type { KeyStore } from "./setup.ts";

export const PROOF_MINUTES = 15;

const PURPOSE = "page-proof";
const ALGORITHM = "HS256";

/** A proof says that the holder of one session has just shown who they are. It is worthless with any other. */
export interface Proofs {
  issue(sessionSecret: string): Promise<string>;
  holds(proof: string, sessionSecret: string): Promise<boolean>;
}

export function createProofs(keys: KeyStore, now: () => number): Proofs {
  const signingKey = async () => base64url.decode(await keys.obtain(PURPOSE, newSecret()));

  return {
    async issue(sessionSecret) {
      return new SignJWT()
        .setProtectedHeader({ alg: ALGORITHM })
        .setSubject(await fingerprint(sessionSecret))
        .setExpirationTime(new Date(now() + PROOF_MINUTES * 60_000))
        .sign(await signingKey());
    },
    async holds(proof, sessionSecret) {
      const subject = await fingerprint(sessionSecret);
      const expected = { algorithms: [ALGORITHM], subject, currentDate: new Date(now()) };
      try {
        await jwtVerify(proof, await signingKey(), expected);
        return true;
      } catch (error) {
        if (error instanceof errors.JOSEError) return false;
        throw error;
      }
    },
  };
}
