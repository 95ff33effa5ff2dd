import type { Account } from "../../../auth/users.ts";
import type { GateContext } from "../../context.ts";
import { GuardedForm } from "../guarded.tsx";
import { ADMIN_USER_PATH } from "../paths.ts";
import { type ManageView, managePage, RolesField } from "./parts.tsx";
import { Sessions, type SessionsView } from "./sessions.tsx";
import { naming, STATES } from "./users.tsx";

interface UserView extends ManageView, SessionsView {
  readonly account: Account;
  readonly knownRoles: readonly string[];
}

export function userPage(c: GateContext, view: UserView): Response | Promise<Response> {
  const { visit, outcome, knownRoles } = view;
  const { user, state, hasPassword } = view.account;
  const typedRoles = outcome.problem?.code === "invalid_role" ? visit.form.roles : undefined;
  const button = (fields: Record<string, string>, label: string, kind?: "danger") => (
    <GuardedForm visit={visit} to={ADMIN_USER_PATH} fields={{ ...naming(user), ...fields }}>
      <button type="submit" class={kind}>
        {label}
      </button>
    </GuardedForm>
  );
  return managePage(
    c,
    user.name,
    view,
    <>
      <p>
        {STATES[state]}. {user.id === visit.user.id && "This is you."}
      </p>
      <GuardedForm visit={visit} to={ADMIN_USER_PATH} fields={{ ...naming(user), action: "roles" }}>
        <RolesField value={typedRoles ?? user.roles.join(", ")} known={knownRoles} />
        <button type="submit">Save roles</button>
      </GuardedForm>
      <Sessions {...view} to={ADMIN_USER_PATH} fields={naming(user)} />
      <h2>Getting back in</h2>
      <p>
        A link sets a password, and takes the place of any earlier link. It does not skip a second factor.
        {state === "active" && !hasPassword && " With a password, they could log in without their provider."}
      </p>
      <div class="choices">
        {state !== "disabled" &&
          button(
            { action: "link" },
            state === "invited" ? "Make a new invitation link" : "Make a reset link",
          )}
        {button({ action: "reset-factors" }, "Remove second factors", "danger")}
      </div>
      <h2>Access</h2>
      <p>Disabling stops every login, session and token at once, and can be undone. Removing cannot.</p>
      <div class="choices">
        {state === "disabled"
          ? button({ action: "enable" }, "Enable")
          : button({ action: "disable" }, "Disable", "danger")}
        {button({ ask: "remove" }, "Remove…", "danger")}
      </div>
    </>,
  );
}
