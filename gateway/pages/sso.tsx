import { CONFIRMATION_MINUTES } from "../../auth/sessions.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { Alert } from "./fields.tsx";
import { GuardedForm } from "./guarded.tsx";
import { renderPage } from "./layout.tsx";
import { CONFIRM_PATH, SSO_PATH } from "./paths.ts";

type Page = Response | Promise<Response>;

/** A server never sees a #permalink, and a provider's own pages would lose it. So it joins `next`. */
export const PERMALINK_SCRIPT = `for (const link of document.querySelectorAll(".providers a")) {
  const address = new URL(link.href);
  const next = address.searchParams.get("next");
  if (!next.includes("#")) address.searchParams.set("next", next + location.hash);
  link.href = address;
}
`;

/** Links rather than forms, since a page's policy would have to name each host that a form is redirected to. */
export function ProviderLinks({ providers, next }: { providers: readonly ProviderConfig[]; next: string }) {
  if (providers.length === 0) return null;
  return (
    <ul class="links providers">
      {providers.map(({ name, label }) => (
        <li>
          <a href={`${SSO_PATH}/${name}?${new URLSearchParams({ next })}`}>Log in with {label}</a>
        </li>
      ))}
    </ul>
  );
}

/** What someone without a password sees where others are asked for theirs. It posts to its own address. */
export function askProviderPage(c: GateContext, { label }: ProviderConfig, problem?: Problem): Page {
  const purpose =
    c.req.path === CONFIRM_PATH
      ? `lets this browser change plugins and other code, and purge history, for ${CONFIRMATION_MINUTES} minutes. ` +
        "If you did not set out to do that, close this tab"
      : "keeps this page out of the reach of what is written in a wiki";
  return renderPage(
    c,
    { title: "Confirm that it is you", problem },
    <form method="post">
      <p>Logging in again {purpose}.</p>
      <Alert problem={problem} />
      <button type="submit" autofocus>
        Confirm with {label}
      </button>
    </form>,
  );
}

/** Stands in for a redirect, which the policy of the form's page would stop. */
export function leavingPage(c: GateContext, { label }: ProviderConfig, address: string): Page {
  c.header("Refresh", `0; url=${address}`);
  return renderPage(c, { title: "Confirm that it is you" }, <a href={address}>Continue to {label}</a>);
}

/** A proof travels only in a form, so the last step back to a guarded page is a button. */
export function returnedPage(c: GateContext, visit: { readonly proof: string }, to: string): Page {
  return renderPage(
    c,
    { title: "Confirmed" },
    <GuardedForm visit={visit} to={to}>
      <button type="submit" autofocus>
        Continue
      </button>
    </GuardedForm>,
  );
}

export function setbackPage(c: GateContext, problem: Problem, back: string): Page {
  return renderPage(
    c,
    { title: "That did not work", problem },
    <>
      <Alert problem={problem} />
      <p>
        <a href={back}>Start again</a>
      </p>
      <small>
        {problem.status} <code>{problem.code}</code>
      </small>
    </>,
  );
}
