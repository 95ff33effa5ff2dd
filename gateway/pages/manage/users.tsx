import type { Account, User } from "../../../auth/users.ts";
import type { GateContext } from "../../context.ts";
import { GuardedForm, GuardedLink } from "../guarded.tsx";
import { ADMIN_PATH, ADMIN_USER_PATH } from "../paths.ts";
import { type ManageView, managePage, RolesField, TextField } from "./parts.tsx";

interface UsersView extends ManageView {
  readonly accounts: readonly Account[];
  readonly knownRoles: readonly string[];
}

export const STATES: Readonly<Record<Account["state"], string>> = {
  active: "Active",
  invited: "Invited, with no password yet",
  disabled: "Disabled",
  removed: "Removed, and the name is reserved",
};

/** What a form sends to say whom it is about. */
export function naming({ id, name }: User): Record<string, string> {
  return { name, user: String(id) };
}

export function usersPage(c: GateContext, view: UsersView): Response | Promise<Response> {
  const { visit, outcome, accounts, knownRoles } = view;
  const typed = outcome.problem && visit.form.action === "invite" ? visit.form : {};
  return managePage(
    c,
    "Users",
    view,
    <>
      <ul class="rows">
        {accounts.map(({ user, state }) => (
          <li>
            <GuardedLink visit={visit} to={ADMIN_USER_PATH} fields={naming(user)}>
              <bdi>{user.name}</bdi>
            </GuardedLink>
            <small>
              {[user.roles.join(", "), state !== "active" && STATES[state]].filter(Boolean).join(" · ")}
            </small>
          </li>
        ))}
      </ul>
      <h2>Add someone</h2>
      <p>You get a link to pass on, with which they choose their password.</p>
      <GuardedForm visit={visit} to={ADMIN_PATH} fields={{ action: "invite" }}>
        <TextField name="name" label="Name" value={typed.name} required />
        <RolesField value={typed.roles} known={knownRoles} />
        <button type="submit">Invite</button>
      </GuardedForm>
    </>,
  );
}
