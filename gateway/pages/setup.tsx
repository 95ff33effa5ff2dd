import { MIN_PASSWORD_LENGTH } from "../../auth/passwords.ts";
import type { GateContext } from "../context.ts";
import { Alert, NameField, PasswordField } from "./fields.tsx";
import { type PageOptions, renderPage } from "./layout.tsx";
import { SETUP_PATH } from "./paths.ts";

interface SetupView extends PageOptions {
  readonly token: string;
  readonly username?: string;
}

export function setupPage(c: GateContext, view: SetupView): Response | Promise<Response> {
  const { token, username, ...options } = view;
  const passwordRefused = options.problem?.code === "invalid_password";
  return renderPage(
    c,
    { title: "Create the first admin", ...options },
    <form method="post" action={SETUP_PATH}>
      <p>Choose the name and password that you will log in with. Your edits are signed with this name.</p>
      <Alert problem={options.problem} />
      <NameField value={username} focus={!passwordRefused} />
      <PasswordField
        purpose="new-password"
        focus={passwordRefused}
        hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
      />
      <input type="hidden" name="token" value={token} />
      <button type="submit">Create account</button>
    </form>,
  );
}
