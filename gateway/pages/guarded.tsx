import type { Child } from "hono/jsx";
import type { GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { AccountHint, Alert, HiddenFields, PasswordField } from "./fields.tsx";
import { renderPage } from "./layout.tsx";

interface GuardedProps {
  readonly visit: { readonly proof: string };
  /** The path of a guarded page. */
  readonly to: string;
  /** Sent along unseen. */
  readonly fields?: Readonly<Record<string, string>>;
  readonly class?: string;
  readonly children?: Child;
}

interface LinkProps extends Omit<GuardedProps, "class"> {
  /** The id of the element that tells this link from others with the same words. */
  readonly about?: string;
}

/** A form that carries the visit's proof to a guarded page. */
export function GuardedForm({ visit, to, fields = {}, class: className, children }: GuardedProps) {
  return (
    <form method="post" action={to} class={className}>
      <HiddenFields fields={{ ...fields, proof: visit.proof }} />
      {children}
    </form>
  );
}

/** Looks like a link, but is a form, since the proof must stay out of addresses. */
export function GuardedLink({ children, about, ...form }: LinkProps) {
  return (
    <GuardedForm {...form} class="link">
      <button type="submit" aria-describedby={about}>
        {children}
      </button>
    </GuardedForm>
  );
}

/** All that a GET of a guarded page shows. The form posts to the page's own address. */
export function unlockPage(c: GateContext, name: string, problem?: Problem): Response | Promise<Response> {
  return renderPage(
    c,
    { title: "Confirm that it is you", problem },
    <form method="post">
      <p>Your password keeps this page out of the reach of what is written in a wiki.</p>
      <Alert problem={problem} />
      <AccountHint name={name} />
      <PasswordField purpose="current-password" focus />
      <button type="submit">Continue</button>
    </form>,
  );
}
