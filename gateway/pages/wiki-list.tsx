import type { GateContext } from "../context.ts";
import { renderPage } from "./layout.tsx";
import { LOGIN_PATH } from "./paths.ts";

interface WikiLink {
  readonly name: string;
  readonly href: string;
}

export function wikiListPage(c: GateContext, wikis: readonly WikiLink[]): Response | Promise<Response> {
  const { user } = c.var.caller;
  return renderPage(
    c,
    { title: "Wikis" },
    <>
      {wikis.length === 0 ? (
        <p>There is no wiki here that you may open. Whoever runs this server can give you access.</p>
      ) : (
        <ul class="links">
          {wikis.map(({ name, href }) => (
            <li>
              <a href={href}>{name}</a>
            </li>
          ))}
        </ul>
      )}
      {!user && (
        <p>
          Have an account? <a href={LOGIN_PATH}>Log in</a>
        </p>
      )}
    </>,
  );
}
