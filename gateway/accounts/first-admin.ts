import type { Gate } from "../context.ts";
import { SETUP_PATH } from "../pages/paths.ts";
import { openAccounts } from "./accounts.ts";

/** The one-time link that creates the first admin, or nothing once there is a user. */
export async function createSetupLink(gate: Gate, origin: string): Promise<string | undefined> {
  const token = await openAccounts(gate.platform, gate.config).setup.issueToken();
  return token && new URL(`${SETUP_PATH}?token=${token}`, origin).href;
}
