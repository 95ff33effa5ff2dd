import { Hono } from "hono";
import { isTotpSecret, newTotpSecret } from "../../../auth/factors/codes.ts";
import { holdsAny } from "../../../auth/factors/factors.ts";
import type { User } from "../../../auth/users.ts";
import { audit } from "../../audit/record.ts";
import type { Gate, GateContext, GateEnv } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { factorsPage, newTotpPage, type Outcome } from "../../pages/factors/manage.tsx";
import { CHALLENGE_PATH, FACTORS_PATH } from "../../pages/paths.ts";
import { openAccounts } from "../accounts.ts";
import { sessionOf } from "../cookies.ts";
import { guarded, type Visit } from "../guard.ts";
import { asProblem } from "../refusals.ts";
import { originOfForm, passkeyObstacle } from "./origin.ts";

/**
 * The page where users manage their second factors, and the challenge for logging in with a passkey.
 *
 * @example app.route("/", factorRoutes(gate));
 */
export function factorRoutes(gate: Gate): Hono<GateEnv> {
  const { factors, passkeys } = openAccounts(gate.platform, gate.config);

  /** From now on a password alone does not do, so neither do the sessions that one has opened elsewhere. */
  async function afterAdding(c: GateContext, user: User, notice: string): Promise<Outcome> {
    await factors.vouchFor(sessionOf(c));
    await factors.endPasswordOnlySessions(user);
    if ((await factors.held(user)).recoveryCodes > 0) return { notice };
    return { notice, codes: await factors.renewRecoveryCodes(user) };
  }

  async function change(c: GateContext, { user, form }: Visit): Promise<Outcome> {
    switch (form.action) {
      case undefined:
        return {};
      case "add-totp":
        await factors.addTotp(user, form.secret ?? "", form.code ?? "", { onlyFactor: false });
        await audit(gate, c, { event: "totp_added" });
        return afterAdding(c, user, "Your authenticator app is set up.");
      case "add-passkey":
        await passkeys.add(user, originOfForm(c), form.passkey ?? "", form.label ?? "");
        await audit(gate, c, { event: "passkey_added" });
        return afterAdding(c, user, "The passkey is added.");
      case "remove-totp":
        await factors.removeTotp(user);
        await audit(gate, c, { event: "totp_removed" });
        return { notice: "Your authenticator app is removed." };
      case "remove-passkey":
        await factors.removePasskey(user, form.id ?? "");
        await audit(gate, c, { event: "passkey_removed" });
        return { notice: "The passkey is removed. Delete it from your device too." };
      case "renew-codes": {
        if (!holdsAny(await factors.held(user))) return {};
        const codes = await factors.renewRecoveryCodes(user);
        await audit(gate, c, { event: "recovery_codes_renewed" });
        return { notice: "Your earlier recovery codes no longer work.", codes };
      }
      default:
        throw new Problem(400, "unknown_action", "This page has no such action.");
    }
  }

  async function manage(c: GateContext, visit: Visit): Promise<Response> {
    const { user, form } = visit;
    if (form.action === "begin-totp") return newTotpPage(c, { visit, secret: newTotpSecret() });
    const outcome = await change(c, visit).catch(async (error: unknown): Promise<Outcome> => {
      const problem = asProblem(error);
      await audit(gate, c, { event: "change_refused", reason: problem.message });
      return { problem };
    });
    if (outcome.problem?.code === "wrong_code" && isTotpSecret(form.secret)) {
      return newTotpPage(c, { visit, secret: form.secret, problem: outcome.problem });
    }
    return factorsPage(c, {
      ...outcome,
      visit,
      held: await factors.held(user),
      isRequired: factors.isRequired(user),
      passkeys: await passkeys.list(user),
      creationOptions: passkeyObstacle(c) ? undefined : await passkeys.creationOptions(user, originOfForm(c)),
    });
  }

  return new Hono<GateEnv>()
    .on(["GET", "POST"], FACTORS_PATH, guarded(gate, manage))
    .get(CHALLENGE_PATH, async (c) =>
      c.json({ challenge: await passkeys.loginChallenge() }, 200, { "Cache-Control": "no-store" }),
    );
}
