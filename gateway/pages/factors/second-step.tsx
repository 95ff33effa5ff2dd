import type { HeldFactors } from "../../../auth/factors/factors.ts";
import type { User } from "../../../auth/users.ts";
import type { GateContext } from "../../context.ts";
import { Alert, HiddenFields } from "../fields.tsx";
import { type PageOptions, renderPage } from "../layout.tsx";
import { LOGIN_PATH, PASSKEY_SCRIPT_PATH } from "../paths.ts";
import { CodeField, PasskeyLogin, RecoveryCodes, TotpSetup } from "./parts.tsx";

interface StepView extends PageOptions {
  readonly user: User;
  readonly pending: string;
  readonly next: string;
}

/** On the login page a form has no action, which keeps the #fragment of a permalink. */
function loginAction(c: GateContext): string | undefined {
  return c.req.path === LOGIN_PATH ? undefined : LOGIN_PATH;
}

export function secondFactorPage(c: GateContext, view: StepView & { held: HeldFactors }) {
  const { user, pending, next, held, ...options } = view;
  const hint = held.hasTotp
    ? "The six digits from your authenticator app, or a recovery code."
    : "If your passkey is not at hand, give a recovery code.";
  const script = held.passkeys > 0 ? PASSKEY_SCRIPT_PATH : undefined;
  const passkey = script && <PasskeyLogin c={c} action={loginAction(c)} fields={{ pending, next }} />;
  return renderPage(
    c,
    { title: "One more step", withoutUser: true, script, ...options },
    <>
      <p>
        Show a second factor to log in as <bdi>{user.name}</bdi>.
      </p>
      <Alert problem={options.problem} />
      {!held.hasTotp && passkey}
      <form method="post" action={loginAction(c)}>
        <CodeField hint={hint} digits={false} focus={held.hasTotp} />
        <HiddenFields fields={{ pending, next }} />
        <button type="submit">Log in</button>
      </form>
      {held.hasTotp && passkey}
      <small class="apart">Lost them all? An admin can remove your second factors.</small>
    </>,
  );
}

export function enrolmentPage(c: GateContext, view: StepView & { secret: string }) {
  const { user, pending, next, secret, ...options } = view;
  return renderPage(
    c,
    { title: "Set up a second factor", withoutUser: true, ...options },
    <form method="post" action={loginAction(c)}>
      <p>
        The account <bdi>{user.name}</bdi> needs one to log in. You can add a passkey afterwards.
      </p>
      <Alert problem={options.problem} />
      <HiddenFields fields={{ pending, next }} />
      <TotpSetup c={c} user={user} secret={secret} />
    </form>,
  );
}

export function enrolledPage(c: GateContext, view: PageOptions & { codes: string[]; next: string }) {
  const { codes, next, ...options } = view;
  // The login page sends on whoever is logged in. Without `saved`, the browser might only scroll to the fragment.
  return renderPage(
    c,
    { title: "Your recovery codes", withoutUser: true, ...options },
    <form method="get">
      <RecoveryCodes codes={codes} />
      <HiddenFields fields={{ next, saved: "yes" }} />
      <button type="submit">Continue</button>
    </form>,
  );
}
