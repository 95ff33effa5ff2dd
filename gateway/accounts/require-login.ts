import type { Context } from "hono";
import { Problem } from "../http/problem.ts";
import { LOGIN_PATH } from "../pages/paths.ts";

/** The answer to everything but a page navigation. It has no challenge, which would open the browser's dialog. */
export function loginRequired(): Problem {
  return new Problem(401, "login_required", "You need to log in.");
}

/** Sends a page navigation to the form. The browser carries the #fragment along by itself. */
export function redirectToLogin(c: Context): Response {
  const { pathname, search } = new URL(c.req.url);
  c.header("Cache-Control", "no-store");
  return c.redirect(loginAddress(pathname + search), 302);
}

export function loginAddress(next: string): string {
  return `${LOGIN_PATH}?next=${encodeURIComponent(next)}`;
}
