// Earlier releases of TiddlyWiki, for tests. As dependencies they would slow `npm start`, and take over `npx tiddlywiki`.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ASIDE, npm, ROOT } from "./run.js";

/** The last of each series. TIDDLYWIKI_RELEASES names others, with spaces between them. */
export const OLD_RELEASES = (process.env.TIDDLYWIKI_RELEASES ?? "5.1.23 5.2.7 5.3.8").split(" ");

const prefixOf = (version) => join(ROOT, "node_modules", ".cache", "releases", version);

/** The folder of that release's package, which is installed from npm if it is missing. */
export function installRelease(version) {
  const prefix = prefixOf(version);
  // npm writes this when an install has finished.
  if (!existsSync(join(prefix, "node_modules", ".package-lock.json"))) {
    const flags = ["--no-save", "--no-audit", "--no-fund", "--ignore-scripts", "--loglevel=error"];
    npm(["install", "--prefix", prefix, ...flags, `tiddlywiki@${version}`], ASIDE);
  }
  return join(prefix, "node_modules", "tiddlywiki");
}
