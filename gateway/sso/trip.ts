import { base64url, errors, jwtVerify, SignJWT } from "jose";
import { newSecret } from "../../auth/secrets.ts";
import { clearCookie, readCookie, SSO_COOKIE, writeCookie } from "../accounts/cookies.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { SSO_PATH } from "../pages/paths.ts";
import { identityStore } from "../storage/identities.ts";
import { keyStore } from "../storage/signing-keys.ts";
import { type Challenge, openProvider } from "./provider.ts";

const ALGORITHM = "HS256";
const TRIP_MINUTES = 10;
const TRIP_MS = TRIP_MINUTES * 60_000;
/** A browser drops a cookie of more than 4 kB. */
const LONGEST_NEXT = 2000;

/** Why a browser is sent to a provider. */
export interface Errand {
  /** Where it goes afterwards. */
  readonly next: string;
  /** The fingerprint of the session whose user is to be confirmed. A login has none. */
  readonly session?: string;
}

/** A visit to a provider that is under way. The browser holds it, signed, so that starting one stores nothing. */
export interface Trip extends Errand, Challenge {
  readonly startedAt: number;
}

/** Gives this browser a trip, in place of any that it was on, and says where to send it. */
export async function beginTrip(
  gate: Gate,
  c: GateContext,
  provider: ProviderConfig,
  errand: Errand,
): Promise<string> {
  const trip: Trip = {
    ...errand,
    next: shorten(errand.next),
    state: newSecret(),
    nonce: newSecret(),
    verifier: newSecret(),
    redirectUri: `${c.var.client.origin}${SSO_PATH}/${provider.name}/callback`,
    startedAt: gate.platform.now(),
  };
  const address = await openProvider(gate.platform, provider).loginAddress(trip, trip.session !== undefined);
  const signed = await new SignJWT({ trip })
    .setProtectedHeader({ alg: ALGORITHM })
    .setAudience(provider.issuer)
    .setExpirationTime(new Date(trip.startedAt + TRIP_MS))
    .sign(await signingKey(gate));
  writeCookie(c, SSO_COOKIE, signed, TRIP_MS);
  return address;
}

/** The trip from which this request returns. It works once, and only in the browser that began it. */
export async function endTrip(gate: Gate, c: GateContext, provider: ProviderConfig): Promise<Trip> {
  const { platform } = gate;
  const trip = await readTrip(gate, c, provider);
  // The cookie stays, so that a stray link cannot spoil a login that is under way.
  if (trip === undefined || trip.state !== c.req.query("state")) throw staleTrip();
  clearCookie(c, SSO_COOKIE);
  const store = identityStore(platform.database, () => platform.now());
  if (!(await store.spendState(trip.state, trip.startedAt + TRIP_MS))) throw staleTrip();
  return trip;
}

async function readTrip(gate: Gate, c: GateContext, provider: ProviderConfig): Promise<Trip | undefined> {
  try {
    const { payload } = await jwtVerify<{ trip: Trip }>(
      readCookie(c, SSO_COOKIE) ?? "",
      await signingKey(gate),
      {
        algorithms: [ALGORITHM],
        audience: provider.issuer,
        currentDate: new Date(gate.platform.now()),
      },
    );
    return payload.trip;
  } catch (error) {
    if (error instanceof errors.JOSEError) return undefined;
    throw error;
  }
}

async function signingKey({ platform }: Gate): Promise<Uint8Array> {
  return base64url.decode(await keyStore(platform.database).obtain("sso", newSecret()));
}

/** An address that is too long still leads to its wiki. */
function shorten(next: string): string {
  const fits = (address: string) => JSON.stringify(address).length <= LONGEST_NEXT;
  return [next, next.replace(/[?#].*/, "")].find(fits) ?? "/";
}

function staleTrip(): Problem {
  return new Problem(
    400,
    "sso_expired",
    `This login has been used, is more than ${TRIP_MINUTES} minutes old, or began in another browser or tab. ` +
      "Start again.",
  );
}
