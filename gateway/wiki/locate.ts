import { Problem } from "../http/problem.ts";
import type { Wiki } from "./wiki.ts";

export interface Location {
  readonly wiki: Wiki;
  /** The path below the wiki, still encoded. It starts with a slash, unless the address lacks even that. */
  readonly rest: string;
}

/** A wiki with a host of its own has that host to itself. The others lie under their names on any other host. */
export function locate(wikis: readonly Wiki[], hostname: string, path: string): Location | undefined {
  const hosted = wikis.find(({ host }) => host === hostname);
  if (hosted) return { wiki: hosted, rest: path };
  const segment = path.split("/", 2)[1] ?? "";
  const name = decodePart(segment);
  const wiki = wikis.find((candidate) => !candidate.host && candidate.name === name);
  return wiki && { wiki, rest: path.slice(1 + segment.length) };
}

export function decodePart(encoded: string): string {
  try {
    return decodeURIComponent(encoded);
  } catch {
    throw new Problem(400, "bad_path", "The address is not percent-encoded UTF-8.");
  }
}

/**
 * Refuses what a file system would resolve to another name than the one judged. Windows takes a backslash
 * for a slash and drops a final dot or space, and a NUL would stop the wiki server.
 */
export function refuseUnsafePath(path: string): void {
  if (/[\\\p{Cc}]/u.test(path) || path.split("/").some((segment) => /^$|[. ]$/.test(segment))) {
    const detail = "The path has an empty or dot segment, a backslash or a control character.";
    throw new Problem(400, "bad_path", detail);
  }
}
