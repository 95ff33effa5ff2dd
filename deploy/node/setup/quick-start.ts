import { existsSync } from "node:fs";
import { cp, mkdir, mkdtemp, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Config, WikiSource } from "../../../gateway/config/types.ts";
import { DEFAULT_CONFIG, type Flags, loadConfig, loadConfigFile } from "./load-config.ts";
import { nameWiki, starterConfig } from "./starter-config.ts";

/** From dist/deploy/node/setup. */
const DEMO = fileURLToPath(new URL("../../../../demo", import.meta.url));

/** What a start without a config serves. */
export type QuickStart = WikiSource | "demo";

const dataDirOf = (flags: Flags) => resolve(flags.dataDir ?? "data");
export const demoCopyOf = (flags: Flags) => join(dataDirOf(flags), "demo");
const recordIn = (flags: Flags) => join(dataDirOf(flags), "last-start.json");

export async function quickStartConfig(start: QuickStart, flags: Flags): Promise<Config> {
  if (start === "demo") return loadConfigFile(await copyDemo(demoCopyOf(flags)), flags);
  return loadConfig(starterConfig(nameWiki(start), start), { label: "this wiki", base: "." }, flags);
}

/** Lets `explain` and `check` find the wiki later. Private, because a URL may hold a password. */
export async function rememberQuickStart(start: QuickStart, flags: Flags): Promise<void> {
  await writeFile(recordIn(flags), `${JSON.stringify(start)}\n`, { mode: 0o600 });
}

export async function recallQuickStart(flags: Flags): Promise<QuickStart | undefined> {
  const record = recordIn(flags);
  if (!existsSync(record)) return undefined;
  const text = await readFile(record, "utf8");
  try {
    return JSON.parse(text);
  } catch {
    throw new Error(`${record} is damaged. Start the wiki again to replace it.`);
  }
}

/** Copies once, and whole or not at all. Returns the copy's config. */
async function copyDemo(copy: string): Promise<string> {
  if (!existsSync(copy)) {
    await mkdir(dirname(copy), { recursive: true, mode: 0o700 });
    const partial = await mkdtemp(`${copy}-`);
    await cp(DEMO, partial, { recursive: true });
    await rename(partial, copy);
  }
  return join(copy, DEFAULT_CONFIG);
}
