import type { JWTPayload } from "jose";
import * as base64url from "jose/base64url";
import { JOSEError, JWTExpired } from "jose/errors";
import { SignJWT } from "jose/jwt/sign";
import { jwtVerify } from "jose/jwt/verify";
import { newSecret } from "./secrets.ts";

const ALGORITHM = "HS256";

export const STEP_MINUTES = 10;

export interface KeyStore {
  /** The signing key for a purpose. `candidate` becomes that key if there is none yet. */
  obtain(purpose: string, candidate: string): Promise<string>;
}

type Verified = { claims: JWTPayload } | { claims?: undefined; fault: "expired" | "invalid" };

/** Values that a browser carries from one step to the next. Each purpose has a key of its own. */
export interface Signer {
  sign(claims: JWTPayload): Promise<string>;
  /** Gives nothing for a value that is forged, damaged or too old. */
  read(value: string): Promise<JWTPayload | undefined>;
  /** The same, for a caller who must say what is wrong. */
  verify(value: string): Promise<Verified>;
}

export function createSigner(
  purpose: string,
  keys: KeyStore,
  now: () => number,
  minutes = STEP_MINUTES,
): Signer {
  const signingKey = async () => base64url.decode(await keys.obtain(purpose, newSecret()));

  async function verify(value: string): Promise<Verified> {
    try {
      const options = { algorithms: [ALGORITHM], currentDate: new Date(now()) };
      return { claims: (await jwtVerify(value, await signingKey(), options)).payload };
    } catch (error) {
      if (!(error instanceof JOSEError)) throw error;
      return { fault: error instanceof JWTExpired ? "expired" : "invalid" };
    }
  }

  return {
    sign: async (claims) =>
      new SignJWT(claims)
        .setProtectedHeader({ alg: ALGORITHM })
        .setExpirationTime(new Date(now() + minutes * 60_000))
        .sign(await signingKey()),
    read: async (value) => (await verify(value)).claims,
    verify,
  };
}
