import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { findSharedUpstreams } from "../../../gateway/config/conflicts.ts";
import { ConfigError, parseConfig } from "../../../gateway/config/parse.ts";
import type { Config, ServerConfig } from "../../../gateway/config/types.ts";
import { findPublishing, realPath } from "../folders/wiki-folder.ts";

export const DEFAULT_CONFIG = "tiddlygate.toml";

/** The options that every command takes. The last two win over the config's own settings. */
export interface Flags {
  readonly config?: string;
  readonly dataDir?: string;
  readonly listen?: ServerConfig["listen"];
}

/** The config that `--config` names, which must exist, or else the default one if it does. */
export function findConfigFile(flags: Flags): string | undefined {
  const name = flags.config ?? DEFAULT_CONFIG;
  // Notepad adds ".txt" when it saves, and Explorer then hides it.
  const file = [name, `${name}.txt`].find((candidate) => existsSync(candidate));
  if (file === undefined && flags.config !== undefined) throw noConfigError(flags);
  return file;
}

export function noConfigError(flags: Flags): Error {
  return new Error(
    `There is no config ${resolve(flags.config ?? DEFAULT_CONFIG)}. "tiddlygate init" writes one.`,
  );
}

export async function loadConfigFile(file: string, flags: Flags): Promise<Config> {
  const source = await readFile(file).catch((cause: Error) => {
    throw new Error(`Cannot read the config ${file}: ${cause.message}`, { cause });
  });
  return loadConfig(source, { label: file, base: dirname(file) }, flags);
}

/** Parses a config, and makes its paths absolute. `label` says in an error which config it is. */
export function loadConfig(
  source: string | Uint8Array,
  { label, base }: { label: string; base: string },
  flags: Flags,
): Config {
  try {
    return settlePaths(parseConfig(source, process.env), base, flags);
  } catch (cause) {
    if (!(cause instanceof ConfigError)) throw cause;
    throw new Error(`Cannot use ${label}:\n${cause.message.replace(/^/gm, "  ")}`, { cause });
  }
}

function settlePaths(config: Config, base: string, flags: Flags): Config {
  const dataDir = flags.dataDir === undefined ? resolve(base, config.server.dataDir) : resolve(flags.dataDir);
  const upstreams = config.upstreams.map((upstream) =>
    "folder" in upstream ? { ...upstream, folder: realPath(resolve(base, upstream.folder)) } : upstream,
  );
  // Two spellings of one folder show only now.
  const faults = findSharedUpstreams(upstreams);
  for (const upstream of upstreams) {
    const publishing = "folder" in upstream ? findPublishing(upstream.folder, dataDir) : undefined;
    if (publishing === undefined) continue;
    faults.push({
      key: "server.data_dir",
      cause: `${dataDir} is inside ${publishing}, so the wiki would publish the accounts. Choose another with data_dir or --data-dir.`,
    });
  }
  if (faults.length > 0) throw new ConfigError(faults);
  return {
    ...config,
    upstreams,
    server: { ...config.server, dataDir, listen: flags.listen ?? config.server.listen },
  };
}
