import { Hono } from "hono";
import { isTotpSecret, newTotpSecret } from "../../../auth/factors/codes.ts";
import { holdsAny } from "../../../auth/factors/factors.ts";
import type { User } from "../../../auth/users.ts";
import { audit } from "../../audit/record.ts";
import type { Gate, GateContext, GateEnv } from "../../context.ts";
import { factorsPage, newTotpPage } from "../../pages/factors/manage.tsx";
import type { Outcome } from "../../pages/manage/parts.tsx";
import { CHALLENGE_PATH, FACTORS_PATH } from "../../pages/paths.ts";
import { openAccounts } from "../accounts.ts";
import { type Actions, attempt } from "../attempt.ts";
import { sessionOf } from "../cookies.ts";
import { guarded, type Visit } from "../guard.ts";
import { originOfForm, passkeyObstacle } from "./origin.ts";

/**
 * The page where users manage their second factors, and the challenge for logging in with a passkey.
 *
 * @example app.route("/", factorRoutes(gate));
 */
export function factorRoutes(gate: Gate): Hono<GateEnv> {
  const { factors, passkeys } = openAccounts(gate.platform, gate.config);

  /** From now on a password alone does not do, so neither do the sessions that one has opened elsewhere. */
  async function afterAdding(c: GateContext, user: User, done: string): Promise<Outcome> {
    await factors.vouchFor(sessionOf(c));
    await factors.endPasswordOnlySessions(user);
    if ((await factors.held(user)).recoveryCodes > 0) return { done };
    return { done, codes: await factors.renewRecoveryCodes(user) };
  }

  function actionsOf(c: GateContext, { user, form }: Visit): Actions {
    return {
      async "add-totp"() {
        await factors.addTotp(user, form.secret ?? "", form.code ?? "", { onlyFactor: false });
        await audit(gate, c, { event: "totp_added" });
        return afterAdding(c, user, "Your authenticator app is set up.");
      },
      async "add-passkey"() {
        await passkeys.add(user, originOfForm(c), form.passkey ?? "", form.label ?? "");
        await audit(gate, c, { event: "passkey_added" });
        return afterAdding(c, user, "The passkey is added.");
      },
      async "remove-totp"() {
        await factors.removeTotp(user);
        await audit(gate, c, { event: "totp_removed" });
        return { done: "Your authenticator app is removed." };
      },
      async "remove-passkey"() {
        await factors.removePasskey(user, form.id ?? "");
        await audit(gate, c, { event: "passkey_removed" });
        return { done: "The passkey is removed. Delete it from your device too." };
      },
      async "renew-codes"() {
        if (!holdsAny(await factors.held(user))) return {};
        const codes = await factors.renewRecoveryCodes(user);
        await audit(gate, c, { event: "recovery_codes_renewed" });
        return { done: "Your earlier recovery codes no longer work.", codes };
      },
    };
  }

  async function manage(c: GateContext, visit: Visit): Promise<Response> {
    const { user, form } = visit;
    if (form.action === "begin-totp") return newTotpPage(c, { visit, secret: newTotpSecret() });
    const outcome = await attempt(gate, c, form, actionsOf(c, visit));
    if (outcome.problem?.code === "wrong_code" && isTotpSecret(form.secret)) {
      return newTotpPage(c, { visit, secret: form.secret, problem: outcome.problem });
    }
    return factorsPage(c, {
      visit,
      outcome,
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
