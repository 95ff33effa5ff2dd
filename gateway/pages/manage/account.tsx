import type { GateContext } from "../../context.ts";
import { GuardedForm, GuardedLink } from "../guarded.tsx";
import { renderPage } from "../layout.tsx";
import { ACCOUNT_PATH, FACTORS_PATH } from "../paths.ts";
import { managePage, NewPassword } from "./parts.tsx";
import { Sessions, type SessionsView } from "./sessions.tsx";
import { Tokens, type TokensView } from "./tokens.tsx";

interface AccountView extends TokensView, SessionsView {
  readonly hasPassword: boolean;
}

export function accountPage(c: GateContext, view: AccountView): Response | Promise<Response> {
  const { visit } = view;
  const { name, roles } = visit.user;
  return managePage(
    c,
    "Your account",
    view,
    <>
      <p>
        You are <bdi>{name}</bdi>. Your roles: {roles.join(", ") || "none"}.
      </p>
      <h2 id="change-password">Password</h2>
      {view.hasPassword ? (
        <GuardedForm visit={visit} to={ACCOUNT_PATH} fields={{ action: "change-password" }}>
          <NewPassword name={name} focus={view.outcome.problem?.code === "invalid_password"} />
          <button type="submit">Change password</button>
        </GuardedForm>
      ) : (
        <p>You log in through another site, and have no password here.</p>
      )}
      <h2>Second factors</h2>
      <GuardedLink visit={visit} to={FACTORS_PATH}>
        Manage passkeys, authenticator app and recovery codes
      </GuardedLink>
      <Sessions {...view} to={ACCOUNT_PATH} />
      <Tokens {...view} />
    </>,
  );
}

/** The browser has a new session now, for which the old page's proof does not hold. */
export function passwordChangedPage(c: GateContext): Response | Promise<Response> {
  return renderPage(
    c,
    { title: "Password changed" },
    <>
      <p role="status">Every other browser is logged out. Your tokens still work.</p>
      <ul class="links">
        <li>
          <a href="/">Wikis</a>
        </li>
        <li>
          <a href={ACCOUNT_PATH}>Your account</a>
        </li>
      </ul>
    </>,
  );
}
