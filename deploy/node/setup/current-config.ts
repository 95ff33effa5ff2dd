import type { Config } from "../../../gateway/config/types.ts";
import { type Flags, findConfigFile, loadConfig, loadConfigFile, noConfigError } from "./load-config.ts";
import { quickStartConfig, recallQuickStart } from "./quick-start.ts";

/** The config of the gateway that is run from this directory: its file, or else its last start without one. */
export async function findCurrentConfig(flags: Flags): Promise<Config | undefined> {
  const file = findConfigFile(flags);
  // A data folder that is named outright counts for more than a config that merely lies here.
  const prefersFile = file !== undefined && (flags.config !== undefined || flags.dataDir === undefined);
  const start = prefersFile ? undefined : await recallQuickStart(flags);
  if (start !== undefined) return quickStartConfig(start, flags);
  return file === undefined ? undefined : loadConfigFile(file, flags);
}

/** Before any start, the defaults name the data folder that a start without a config will use. */
export async function currentConfigOrDefaults(flags: Flags): Promise<Config> {
  return (await findCurrentConfig(flags)) ?? defaultConfig(flags);
}

export function defaultConfig(flags: Flags): Config {
  return loadConfig("", { label: "the defaults", base: "." }, flags);
}

export async function requireCurrentConfig(flags: Flags): Promise<Config> {
  const config = await findCurrentConfig(flags);
  if (config === undefined) throw noConfigError(flags);
  return config;
}
