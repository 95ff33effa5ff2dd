import { CONFIRMATION_MINUTES } from "../../auth/sessions.ts";
import type { GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { AccountHint, Alert, PasswordField } from "./fields.tsx";
import { renderPage } from "./layout.tsx";
import { CONFIRM_PATH } from "./paths.ts";

export function confirmPage(c: GateContext, name: string, problem?: Problem): Response | Promise<Response> {
  return renderPage(
    c,
    { title: "Confirm that it is you", problem },
    <form method="post" action={CONFIRM_PATH}>
      <p>
        Your password lets this browser change plugins and other code, and purge history, for{" "}
        {CONFIRMATION_MINUTES} minutes. If you did not set out to do that, close this tab.
      </p>
      <Alert problem={problem} />
      <AccountHint name={name} />
      <PasswordField purpose="current-password" focus />
      <button type="submit">Confirm</button>
    </form>,
  );
}

export function confirmedPage(c: GateContext): Response | Promise<Response> {
  return renderPage(
    c,
    { title: "Confirmed" },
    <p role="status">Close this tab and go back to your wiki. You have {CONFIRMATION_MINUTES} minutes.</p>,
  );
}
