import { isTotpSecret, newTotpSecret } from "../../../auth/factors/codes.ts";
import { holdsAny } from "../../../auth/factors/factors.ts";
import type { User } from "../../../auth/users.ts";
import type { Config } from "../../config/types.ts";
import type { Gate, GateContext } from "../../context.ts";
import type { Problem } from "../../http/problem.ts";
import { enrolmentPage, secondFactorPage } from "../../pages/factors/second-step.tsx";
import { openAccounts } from "../accounts.ts";

interface Question {
  readonly pending: string;
  readonly next: string;
  readonly problem?: Problem;
  /** Kept after a wrong code, so that the QR code need not be scanned again. */
  readonly secret?: string | undefined;
}

/** The page after the first factor. */
export async function askForFactor(
  { platform, config }: Gate,
  c: GateContext,
  user: User,
  { secret, ...question }: Question,
): Promise<Response> {
  const held = await openAccounts(platform, config).factors.held(user);
  const view = { ...question, user, onwardHosts: onwardHostsOf(config) };
  if (holdsAny(held)) return secondFactorPage(c, { ...view, held });
  return enrolmentPage(c, { ...view, secret: isTotpSecret(secret) ? secret : newTotpSecret() });
}

/** The front page may send someone who has just logged in on to a wiki's own host. */
export function onwardHostsOf(config: Config): string[] {
  return config.wikis.flatMap(({ host }) => host ?? []);
}
