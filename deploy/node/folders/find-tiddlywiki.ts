import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { parseJson } from "../../../gateway/http/json.ts";
import { isOlder } from "../../../gateway/upstreams/tiddlywiki/old-releases.ts";

const OLDEST_RELEASE = "5.1.22";

interface Manifest {
  readonly version?: string;
  readonly dependencies?: Record<string, string>;
  readonly devDependencies?: Record<string, string>;
}

export interface Release {
  /** The folder of the `tiddlywiki` package. */
  readonly path: string;
  readonly version: string;
  readonly isOwn: boolean;
}

/** The TiddlyWiki that runs a folder: its own, or that of the npm project it lies in, or else the gateway's. */
export function findTiddlyWiki(folder: string): Release {
  const ours = dirname(createRequire(import.meta.url).resolve("tiddlywiki/package.json"));
  const path = findOwn(resolve(folder)) ?? ours;
  const version = readManifest(path)?.version ?? "";
  if (version === "" || isOlder(version, OLDEST_RELEASE)) {
    throw new Error(
      `The TiddlyWiki in ${path} is damaged or older than ${OLDEST_RELEASE}. Install a later one, or remove it to use the gateway's.`,
    );
  }
  return { path, version, isOwn: path !== ours };
}

function findOwn(folder: string): string | undefined {
  for (let around = folder; ; around = dirname(around)) {
    const { dependencies, devDependencies } = readManifest(around) ?? {};
    const isWanted = "tiddlywiki" in { ...dependencies, ...devDependencies };
    const path = join(around, "node_modules", "tiddlywiki");
    if ((around === folder || isWanted) && existsSync(path)) return path;
    if (dirname(around) === around) return undefined;
  }
}

function readManifest(folder: string): Manifest | undefined {
  try {
    return parseJson(readFileSync(join(folder, "package.json"), "utf8")) as Manifest | undefined;
  } catch {
    return undefined;
  }
}
