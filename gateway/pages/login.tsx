import { passkeyObstacle } from "../accounts/factors/origin.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { GateContext } from "../context.ts";
import { PasskeyLogin } from "./factors/parts.tsx";
import { Alert, NameField, PasswordField } from "./fields.tsx";
import { type PageOptions, renderPage } from "./layout.tsx";
import { PASSKEY_SCRIPT_PATH, SSO_SCRIPT_PATH } from "./paths.ts";
import { ProviderLinks } from "./sso.tsx";

interface LogoutView extends PageOptions {
  readonly next: string;
}

interface LoginView extends LogoutView {
  readonly username: string | undefined;
  readonly noUsers: boolean;
  readonly providers: readonly ProviderConfig[];
}

export function loginPage(c: GateContext, view: LoginView): Response | Promise<Response> {
  const { next, username, noUsers, providers, ...options } = view;
  const offersPasskeys = !passkeyObstacle(c);
  const script = [
    ...(offersPasskeys ? [PASSKEY_SCRIPT_PATH] : []),
    ...(providers.length > 0 ? [SSO_SCRIPT_PATH] : []),
  ];
  // The form has no action, so it posts to the page's own address, #fragment included. The browser keeps
  // that fragment on a refusal and carries it through the redirect, so a permalink survives with no script.
  return renderPage(
    c,
    { title: "Log in", script, ...options },
    <>
      <ProviderLinks providers={providers} next={next} />
      <form method="post">
        {noUsers && (
          <p class="note">
            There are no accounts yet. To create the first, open the one-time link that Tiddlygate printed
            when it started. It is in the terminal or the server's log.
          </p>
        )}
        <Alert problem={options.problem} />
        <NameField value={username} focus={!username} offersPasskeys={offersPasskeys} />
        <PasswordField purpose="current-password" focus={Boolean(username)} />
        <input type="hidden" name="next" value={next} />
        <button type="submit">Log in</button>
      </form>
      <PasskeyLogin c={c} fields={{ next }} />
    </>,
  );
}

/** A link or an image must not be able to log anyone out, so opening the address only asks. */
export function logoutPage(c: GateContext, { next, ...options }: LogoutView): Response | Promise<Response> {
  const { user } = c.var.caller;
  if (!user) {
    return renderPage(c, { title: "You are logged out" }, <a href={next}>Continue</a>);
  }
  return renderPage(
    c,
    { title: "Log out", withoutUser: true, ...options },
    <form method="post">
      <p>
        You are logged in as <bdi>{user.name}</bdi>.
      </p>
      <input type="hidden" name="next" value={next} />
      <button type="submit">Log out</button>
    </form>,
  );
}
