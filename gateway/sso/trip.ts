import { newSecret } from "../../auth/secrets.ts";
import { createSigner, type Signer } from "../../auth/signed.ts";
import { clearCookie, readCookie, SSO_COOKIE, writeCookie } from "../accounts/cookies.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { SSO_PATH } from "../pages/paths.ts";
import { identityStore } from "../storage/identities.ts";
import { keyStore } from "../storage/signing-keys.ts";
import type { Answer, Challenge } from "./provider.ts";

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
  const { loginAddress } = await connect(gate, provider);
  const address = await loginAddress(trip, trip.session !== undefined);
  const signed = await signerOf(gate).sign({ trip, aud: provider.issuer });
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

/** What the provider says of whoever has come back from this trip. */
export async function redeemTrip(
  gate: Gate,
  c: GateContext,
  provider: ProviderConfig,
  trip: Trip,
): Promise<Answer> {
  const { redeem } = await connect(gate, provider);
  return redeem(trip, new URL(c.req.url).search);
}

/** Most gateways have no provider, so its libraries are kept out of start-up. */
async function connect({ platform }: Gate, provider: ProviderConfig) {
  const { openProvider } = await import("./provider.ts");
  return openProvider(platform, provider);
}

async function readTrip(gate: Gate, c: GateContext, provider: ProviderConfig): Promise<Trip | undefined> {
  const claims = await signerOf(gate).read(readCookie(c, SSO_COOKIE) ?? "");
  if (claims?.aud !== provider.issuer) return undefined;
  const trip = claims.trip as Trip;
  // It was signed a little after it began, and must not outlast the note that it has been used.
  return gate.platform.now() < trip.startedAt + TRIP_MS ? trip : undefined;
}

function signerOf({ platform }: Gate): Signer {
  return createSigner("sso", keyStore(platform.database), () => platform.now(), TRIP_MINUTES);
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
