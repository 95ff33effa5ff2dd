const OWN_PREFIX = "/_gate/";
const OWN_KINDS = new Set([
  "health",
  "metrics",
  "login",
  "logout",
  "setup",
  "confirm",
  "verify",
  "fetch",
  "feed",
]);

/** A wiki is at the root of a host or one name below it. The first that fits is taken. */
const WIKI_KINDS: readonly (readonly [kind: string, path: RegExp])[] = [
  ["list", /^(\/[^/]+)?\/recipes\/[^/]+\/tiddlers\.json$/],
  ["tiddler", /^(\/[^/]+)?\/(recipes|bags)\/[^/]+\/tiddlers\//],
  ["file", /^(\/[^/]+)?\/(files\/|favicon\.ico$)/],
  ["status", /^(\/[^/]+)?\/status$/],
  ["login", /^(\/[^/]+)?\/challenge\//],
  ["logout", /^(\/[^/]+)?\/logout$/],
  ["page", /^(\/[^/]+)?\/$/],
];

/** Stands for a path in logs and metrics, since the path itself may hold a title. */
export function routeKind(path: string): string {
  if (path.startsWith(OWN_PREFIX)) {
    const name = path.slice(OWN_PREFIX.length);
    return OWN_KINDS.has(name) ? name : "gate";
  }
  return WIKI_KINDS.find(([, pattern]) => pattern.test(path))?.[0] ?? "other";
}
