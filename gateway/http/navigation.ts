import type { Context } from "hono";

/** Whether the reply will be shown to a person as a page: a link followed or a form sent. */
export function expectsPage(c: Context): boolean {
  if (c.req.header("x-requested-with") === "TiddlyWiki") return false;
  const mode = c.req.header("sec-fetch-mode");
  if (mode !== undefined) return mode === "navigate";
  // Over plain HTTP, browsers send no Sec-Fetch-* headers.
  return /\btext\/html\b/i.test(c.req.header("accept") ?? "");
}

/**
 * Whether a browser is opening this address as a page. It chooses the form of a reply and must grant
 * nothing, since over plain HTTP a script can send the same headers.
 */
export function isNavigation(c: Context): boolean {
  return c.req.method === "GET" && expectsPage(c);
}
