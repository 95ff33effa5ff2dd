import type { User } from "../../auth/users.ts";
import { sessionIdOf } from "../accounts/cookies.ts";
import { asProblem } from "../accounts/refusals.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { askProviderPage, leavingPage } from "../pages/sso.tsx";
import { identityStore } from "../storage/identities.ts";
import { logFailure } from "./failures.ts";
import { beginTrip } from "./trip.ts";

/** The provider that vouches for a user who has no password. */
export async function providerOf(
  { config, platform }: Gate,
  user: User,
): Promise<ProviderConfig | undefined> {
  if (config.oidc.length === 0) return undefined;
  const issuer = await identityStore(platform.database, () => platform.now()).soleIssuer(user);
  return issuer === undefined
    ? undefined
    : config.oidc.find((known) => known.issuer === new URL(issuer).href);
}

/** Answers a form that asks who is there by sending them to log in afresh. They come back to the form's page. */
export async function askProviderAgain(
  gate: Gate,
  c: GateContext,
  provider: ProviderConfig,
): Promise<Response> {
  const { pathname, search } = new URL(c.req.url);
  const errand = { next: pathname + search, session: await sessionIdOf(c) };
  try {
    return await leavingPage(c, provider, await beginTrip(gate, c, provider, errand));
  } catch (error) {
    logFailure(gate.platform, provider, error);
    return askProviderPage(c, provider, asProblem(error));
  }
}
