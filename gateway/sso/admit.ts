import { hasTrait, type Outsider, type Trait } from "../../auth/outsiders.ts";
import { ADMIN_ROLE, type Credentials } from "../../auth/users.ts";
import { openAccounts } from "../accounts/accounts.ts";
import { audit } from "../audit/record.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { identityStore, type OutsideAccount } from "../storage/identities.ts";
import { namesFor } from "./names.ts";

/**
 * The account of someone for whom a provider has just vouched, with the roles that the config gives them
 * now. It is found by issuer and subject alone, and made at their first login. A refusal is a `Problem`.
 */
export async function admitOutsider(
  gate: Gate,
  c: GateContext,
  provider: ProviderConfig,
  outsider: Outsider,
): Promise<Credentials> {
  const { users, setup } = openAccounts(gate.platform, gate.config);
  const identities = identityStore(gate.platform.database, () => gate.platform.now());
  const hasAny = (traits: readonly Trait[]) => traits.some((trait) => hasTrait(outsider, trait));
  const roles = provider.roles.filter(([, traits]) => hasAny(traits)).map(([role]) => role);

  async function setRoles(account: Credentials, wanted: readonly string[]): Promise<Credentials> {
    const held = account.user.roles;
    if (held.length === wanted.length && wanted.every((role) => held.includes(role))) return account;
    // Forced, or the last admin would keep a role that the provider has taken away.
    const user = await users.setRoles(account.user.name, wanted, { force: true });
    const reason = `From ${provider.label}: ${wanted.join(", ") || "none"}.`;
    await audit(gate, c, { event: "roles_changed", user: user.name, subject: user.name, reason });
    return { ...account, user };
  }

  async function createAccount(): Promise<OutsideAccount> {
    // The first account closes the link that creates the first admin.
    if (!roles.includes(ADMIN_ROLE) && (await setup.isOpen())) throw noAdminYet();
    for (const name of await namesFor(gate, provider, outsider)) {
      const user = await identities.insert(outsider, { ...name, roles });
      if (user) {
        const reason = `First login with ${provider.label}. Roles: ${roles.join(", ") || "none"}.`;
        await audit(gate, c, { event: "user_added", user: user.name, subject: user.name, reason });
      }
      // Another browser of theirs may have been quicker.
      const account = await identities.find(outsider);
      if (account) return account;
    }
    throw nameTaken();
  }

  const known = await identities.find(outsider);
  if (known?.isClosed) {
    throw new Problem(403, "sso_account_closed", `The account "${known.user.name}" is disabled or removed.`);
  }
  if (!hasAny(provider.admit)) {
    if (known) {
      await identities.endSessionsAndTokens(known.user);
      await setRoles(known, []);
    }
    throw notAdmitted(provider, outsider);
  }
  return setRoles(known ?? (await createAccount()), roles);
}

function notAdmitted({ label }: ProviderConfig, { subject, email }: Outsider): Problem {
  const address = email === undefined ? "no verified mail address" : `the address ${email}`;
  const detail = `You are not among those who may log in here. ${label} knows you as subject ${subject}, with ${address}.`;
  return new Problem(403, "sso_not_admitted", detail);
}

function noAdminYet(): Problem {
  const detail =
    "There is no admin yet. The owner must first open the one-time link that Tiddlygate printed.";
  return new Problem(403, "sso_no_admin", detail);
}

function nameTaken(): Problem {
  const detail = "The name that the config gives you belongs to another account, or to a removed one.";
  return new Problem(409, "sso_name_taken", detail);
}
