import { existsSync, realpathSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import type { UpstreamConfig } from "../../../gateway/config/types.ts";

/** Whatever lies in these is loaded as tiddlers, or served as it is. */
const PUBLISHED = ["tiddlers", "files", "plugins", "themes", "languages"];

/** TiddlyWiki itself would only warn, then serve an empty wiki and save nothing. */
export async function assertWikiFolder(folder: string): Promise<void> {
  if (!existsSync(folder)) throw new Error(`There is no folder ${folder}.`);
  if (!(await stat(folder)).isDirectory()) {
    throw new Error(`${folder} is a file, not a wiki folder. Name it with file, in place of folder.`);
  }
  const info = join(folder, "tiddlywiki.info");
  if (!existsSync(info)) {
    throw new Error(
      `${folder} is not a wiki folder: it has no tiddlywiki.info. To make a new wiki: npx tiddlywiki FOLDER --init server`,
    );
  }
  const text = await readFile(info, "utf8");
  try {
    JSON.parse(text);
  } catch {
    throw new Error(
      `TiddlyWiki cannot read ${info}. It must be JSON, saved as UTF-8 without a byte-order mark.`,
    );
  }
}

/** Why the database may not lie at `path`, if a wiki would hand it to its readers from there. */
export function findPublishing(upstreams: readonly UpstreamConfig[], path: string): string | undefined {
  const published = upstreams.flatMap((upstream) => {
    if ("file" in upstream) return [join(dirname(upstream.file), "files")];
    return "folder" in upstream ? PUBLISHED.map((part) => join(upstream.folder, part)) : [];
  });
  const around = published.find((part) => {
    const way = relative(realPath(part), realPath(path));
    return way.split(sep)[0] !== ".." && !isAbsolute(way);
  });
  return around && `${path} is inside ${around}, so the wiki would publish the accounts.`;
}

/** An absolute path with its links followed, as far as it exists. */
export function realPath(path: string): string {
  if (existsSync(path)) return realpathSync.native(path);
  const parent = dirname(path);
  return parent === path ? path : join(realPath(parent), basename(path));
}
