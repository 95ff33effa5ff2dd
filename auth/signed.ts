import { base64url, errors, type JWTPayload, jwtVerify, SignJWT } from "jose";
import { newSecret } from "./secrets.ts";
import type { KeyStore } from "./setup.ts";

const ALGORITHM = "HS256";

export const STEP_MINUTES = 10;

/** Values that a browser carries from one step to the next. Each purpose has a key of its own. */
export interface Signer {
  sign(claims: JWTPayload): Promise<string>;
  /** Gives nothing for a value that is forged, damaged or too old. */
  read(value: string): Promise<JWTPayload | undefined>;
}

export function createSigner(
  purpose: string,
  keys: KeyStore,
  now: () => number,
  minutes = STEP_MINUTES,
): Signer {
  const signingKey = async () => base64url.decode(await keys.obtain(purpose, newSecret()));

  return {
    sign: async (claims) =>
      new SignJWT(claims)
        .setProtectedHeader({ alg: ALGORITHM })
        .setExpirationTime(new Date(now() + minutes * 60_000))
        .sign(await signingKey()),
    async read(value) {
      try {
        const options = { algorithms: [ALGORITHM], currentDate: new Date(now()) };
        return (await jwtVerify(value, await signingKey(), options)).payload;
      } catch (error) {
        if (error instanceof errors.JOSEError) return undefined;
        throw error;
      }
    },
  };
}
