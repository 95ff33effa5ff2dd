import type { ServerUpstream } from "./types.ts";

interface RecipeUrl {
  /** The server's own address, with its prefix and a final slash. */
  readonly root: string;
  /** As it is spelt in an address. Absent if the url names only the server. */
  readonly recipe?: string | undefined;
}

const TIDDLYWEB = /^(.*\/)recipes\/([^/]+)\/(?:tiddlers(?:\.\w+)?\/)?$/;
const MWS = /^(.*\/)(?:wiki|recipe)\/([^/]+)\/(?:tiddlers\/)?$/;

/** Takes apart the `url` of a server that has bags of its own. */
export function splitRecipeUrl({ type, url }: ServerUpstream): RecipeUrl {
  const { origin, pathname } = new URL(url);
  const [, prefix = pathname, recipe] = (type === "mws" ? MWS : TIDDLYWEB).exec(pathname) ?? [];
  return { root: origin + prefix, recipe };
}
