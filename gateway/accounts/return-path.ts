/** Where to send someone after login or logout: `next` if it is on this origin, or else the front page. */
export function returnPath(next: string | undefined, origin: string): string {
  if (!next || !URL.canParse(next, origin)) return "/";
  const url = new URL(next, origin);
  const path = url.pathname + url.search + url.hash;
  // Tidying can produce "//host", which a browser would read as another site.
  return url.origin === origin && /^\/(?![/\\])/.test(path) ? path : "/";
}
