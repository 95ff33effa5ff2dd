import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { dirname, resolve } from "node:path";
import { findSharedUpstreams } from "../../../gateway/config/conflicts.ts";
import { ConfigError, parseConfig } from "../../../gateway/config/parse.ts";
import { type Config, localPathOf, type ServerConfig } from "../../../gateway/config/types.ts";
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
  const file = findAsSaved(flags.config ?? DEFAULT_CONFIG);
  if (file === undefined && flags.config !== undefined) throw noConfigError(flags);
  return file;
}

/** Notepad adds ".txt" when it saves, and Explorer then hides it. */
export function findAsSaved(name: string): string | undefined {
  return [name, `${name}.txt`].find((candidate) => existsSync(candidate));
}

export function writeListenAddress({ host, port }: ServerConfig["listen"]): string {
  return host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;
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
    throw labelFaults(label, cause);
  }
}

/** Lists a config's faults under its name. Any other error stays as it is. */
export function labelFaults(label: string, cause: unknown): unknown {
  if (!(cause instanceof ConfigError)) return cause;
  return new Error(`Cannot use ${label}:\n${cause.message.replace(/^/gm, "  ")}`, { cause });
}

function settlePaths(config: Config, base: string, flags: Flags): Config {
  const dataDir = flags.dataDir === undefined ? resolve(base, config.server.dataDir) : resolve(flags.dataDir);
  const upstreams = config.upstreams.map((upstream) => {
    const local = localPathOf(upstream);
    return local ? { ...upstream, [local.key]: realPath(resolve(base, local.path)) } : upstream;
  });
  // Two spellings of one path show only now.
  const faults = findSharedUpstreams(upstreams);
  const publishing = findPublishing(upstreams, dataDir);
  if (publishing) {
    faults.push({
      key: "server.data_dir",
      cause: `${publishing} Choose another with data_dir or --data-dir.`,
    });
  }
  if (faults.length > 0) throw new ConfigError(faults);
  return {
    ...config,
    upstreams,
    server: { ...config.server, dataDir, listen: flags.listen ?? config.server.listen },
  };
}
