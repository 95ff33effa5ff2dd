import type { GateContext } from "../../context.ts";
import { Alert } from "../fields.tsx";
import { type PageOptions, renderPage } from "../layout.tsx";
import { WELCOME_PATH } from "../paths.ts";
import { NewPassword } from "./parts.tsx";

interface WelcomeView extends PageOptions {
  readonly name: string;
  readonly token: string;
}

export function welcomePage(c: GateContext, { name, token, ...options }: WelcomeView) {
  return renderPage(
    c,
    { title: "Choose your password", ...options },
    <form method="post" action={WELCOME_PATH}>
      <p>
        You will log in as <bdi>{name}</bdi>.
      </p>
      <Alert problem={options.problem} />
      <NewPassword name={name} focus />
      <input type="hidden" name="token" value={token} />
      <button type="submit">Set password</button>
    </form>,
  );
}
