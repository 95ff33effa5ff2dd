import { raw } from "hono/html";
import type { Child } from "hono/jsx";
import { newSecret } from "../../auth/secrets.ts";
import type { GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { ACCOUNT_PATH, ICON_PATH, LOGIN_PATH, LOGOUT_PATH, STYLE_PATH } from "./paths.ts";

export interface PageOptions {
  /** Gives the reply its status and headers. */
  readonly problem?: Problem | undefined;
  /** Other hosts to which a form on the page may be redirected. */
  readonly onwardHosts?: readonly string[];
}

interface Page extends PageOptions {
  readonly title: string;
  /** The path of each script that the page may run. */
  readonly script?: string | readonly string[] | undefined;
  /** Makes room for tables and long lists. */
  readonly wide?: boolean;
  /** Leaves out the line that says who is logged in. */
  readonly withoutUser?: boolean;
}

/** Every page of the gateway's own: one layout, never framed and never stored. */
export function renderPage(c: GateContext, page: Page, content: Child): Response | Promise<Response> {
  const { title, problem, onwardHosts = [] } = page;
  // The audit log takes its reason from here, as it does for an error that was thrown.
  if (problem) c.error = problem;
  // A request can fail before anyone has been identified.
  const user = page.withoutUser ? undefined : c.var.caller?.user;
  const scripts = [page.script ?? []].flat();
  // A nonce and not 'self', since the files of wikis share the origin.
  const nonce = scripts.length > 0 ? newSecret() : undefined;
  const document = (
    <>
      {raw("<!doctype html>")}
      <html lang="en">
        <head>
          <meta charset="utf-8" />
          <meta name="viewport" content="width=device-width, initial-scale=1" />
          <meta name="color-scheme" content="light dark" />
          <meta name="robots" content="noindex" />
          <title>{`${title} · Tiddlygate`}</title>
          <link rel="icon" href={ICON_PATH} />
          <link rel="stylesheet" href={STYLE_PATH} />
          {scripts.map((path) => (
            <script type="module" src={path} nonce={nonce} />
          ))}
        </head>
        <body class={page.wide ? "wide" : undefined}>
          <header>
            <img src={ICON_PATH} alt="" width="28" height="28" />
            Tiddlygate
          </header>
          <main>
            <h1>{title}</h1>
            {content}
          </main>
          {user && <LoggedIn name={user.name} />}
        </body>
      </html>
    </>
  );
  return c.html(document, problem?.status ?? 200, {
    ...(problem && { ...problem.headers, "X-Gate-Error": problem.code }),
    "Content-Security-Policy": contentPolicy(onwardHosts, nonce),
    "Cache-Control": "no-store",
    // With "no-referrer", browsers would send the page's own forms with "Origin: null".
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
  });
}

function LoggedIn({ name }: { name: string }) {
  return (
    <footer>
      <span>
        Logged in as <bdi>{name}</bdi>
      </span>
      <a href={ACCOUNT_PATH}>Account</a>
      <form method="post" action={LOGOUT_PATH}>
        <input type="hidden" name="next" value={LOGIN_PATH} />
        <button type="submit">Log out</button>
      </form>
    </footer>
  );
}

function contentPolicy(onwardHosts: readonly string[], nonce: string | undefined): string {
  const formTargets = ["'self'", ...onwardHosts.map((host) => `${host}:*`)];
  return [
    "default-src 'none'",
    ...(nonce ? [`script-src 'nonce-${nonce}'`, "connect-src 'self'"] : []),
    "style-src 'self'",
    "img-src 'self'",
    `form-action ${formTargets.join(" ")}`,
    "base-uri 'none'",
    "frame-ancestors 'none'",
  ].join("; ");
}
