import { openAccounts } from "../accounts/accounts.ts";
import { sessionIdOf, sessionOf } from "../accounts/cookies.ts";
import { beginVisit } from "../accounts/guard.ts";
import { loginRequired } from "../accounts/require-login.ts";
import { audit } from "../audit/record.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { CONFIRM_PATH } from "../pages/paths.ts";
import { returnedPage } from "../pages/sso.tsx";
import { identityStore } from "../storage/identities.ts";
import { admitOutsider } from "./admit.ts";
import { CLOCK_TOLERANCE_SECONDS } from "./claims.ts";
import type { Answer } from "./provider.ts";
import type { Trip } from "./trip.ts";

/** Takes a fresh login at the provider in place of the password that a session's user does not have. */
export async function finishConfirmation(
  gate: Gate,
  c: GateContext,
  provider: ProviderConfig,
  { trip, outsider, authTime }: Answer & { readonly trip: Trip },
): Promise<Response> {
  const { platform, config } = gate;
  const { caller } = c.var;
  if (caller.via !== "session" || trip.session !== (await sessionIdOf(c))) throw loginRequired();

  const account = await identityStore(platform.database, () => platform.now()).find(outsider);
  if (account?.user.id !== caller.user.id) {
    const detail = `You logged in to ${provider.label} as someone other than "${caller.user.name}".`;
    throw new Problem(403, "sso_other_user", detail);
  }
  if (authTime === undefined || authTime < trip.startedAt / 1000 - CLOCK_TOLERANCE_SECONDS) {
    const detail = `${provider.label} did not show that you have just logged in. Log out there, and try again.`;
    throw new Problem(403, "sso_not_fresh", detail);
  }
  const { user } = await admitOutsider(gate, c, provider, outsider);
  await audit(gate, c, { event: "confirmed", reason: `With ${provider.label}.` });

  const [path] = trip.next.split("?");
  if (path !== CONFIRM_PATH) return returnedPage(c, await beginVisit(gate, c, user), trip.next);
  if (!(await openAccounts(platform, config).sessions.confirm(sessionOf(c)))) throw loginRequired();
  return c.redirect(`${CONFIRM_PATH}?done`, 303);
}
