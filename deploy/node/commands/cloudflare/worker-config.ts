import { readFile } from "node:fs/promises";
import { stringify } from "smol-toml";
import { type Environment, expandVariables } from "../../../../gateway/config/expand.ts";
import type { Fault } from "../../../../gateway/config/faults.ts";
import { ConfigError, parseConfig } from "../../../../gateway/config/parse.ts";
import { readToml, type Table } from "../../../../gateway/config/read-toml.ts";
import { type Flags, findConfigFile, labelFaults, noConfigError } from "../../setup/load-config.ts";
import { findObstacles } from "./obstacles.ts";

interface WorkerConfig {
  readonly file: string;
  /** As UTF-8 whatever the editor saved, without comments, and with each `${NAME}` as it was. */
  readonly text: string;
  /** The variables that the config names and this environment has. */
  readonly secrets: Readonly<Record<string, string>>;
  readonly unset: readonly string[];
}

/** Reads the config for a Worker, or throws all that is wrong with it. `isLocal` is for "wrangler dev". */
export async function readWorkerConfig(flags: Flags, { isLocal = false } = {}): Promise<WorkerConfig> {
  const file = findConfigFile(flags);
  if (file === undefined) throw noConfigError(flags);
  try {
    const written = readToml(await readFile(file));
    const text = stringify(written);
    const { document, secrets, unset } = expandWhatIsSet(written);
    const faults = [...findFaults(text, unset), ...(isLocal ? [] : findObstacles(document, secrets))];
    if (faults.length > 0) throw new ConfigError(faults);
    return { file, text, secrets, unset };
  } catch (cause) {
    throw labelFaults(`${file} on Cloudflare`, cause);
  }
}

function expandWhatIsSet(written: Table) {
  const secrets: Record<string, string> = {};
  const unset = new Set<string>();
  const watched: Environment = new Proxy(process.env, {
    get(env, name: string) {
      const value = env[name];
      if (typeof value === "string") secrets[name] = value;
      else unset.add(name);
      return value;
    },
  });
  const { document } = expandVariables(written, watched);
  return { document, secrets, unset: [...unset] };
}

/** A secret that is not set here may well be set in the Worker. */
function findFaults(text: string, unset: readonly string[]): readonly Fault[] {
  try {
    parseConfig(text, process.env);
    return [];
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    return error.faults.filter(
      ({ cause }) => !unset.some((name) => cause.includes(`variable ${name} is not set`)),
    );
  }
}
