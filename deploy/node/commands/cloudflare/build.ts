import { mkdir, writeFile } from "node:fs/promises";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import type { Command } from "commander";
import { DEFAULT_CONFIG, type Flags, findConfigFile } from "../../setup/load-config.ts";
import { readWorkerConfig } from "./worker-config.ts";

export const ENTRY = ".wrangler/worker.js";

const WORKER = fileURLToPath(new URL("../../../cloudflare/worker.js", import.meta.url));
const NO_CONFIG = `There is no ${DEFAULT_CONFIG}, so this Worker cannot be deployed.`;

export function addCloudflareBuild(parent: Command): void {
  parent
    .command("build")
    .description("check the config and write the Worker's main module; wrangler runs this")
    .action(async () => {
      const config = parent.optsWithGlobals<Flags>().config ?? process.env.TIDDLYGATE_WORKER_CONFIG;
      const lines = [`import { createWorker } from ${JSON.stringify(WORKER)};`, ...(await start({ config }))];
      await mkdir(dirname(ENTRY), { recursive: true });
      await writeFile(ENTRY, `${lines.join("\n")}\n`, { mode: 0o600 });
    });
}

async function start(flags: Flags): Promise<string[]> {
  const create = (text: string) => `export default createWorker(${JSON.stringify(text)});`;
  const isLocal = process.env.WRANGLER_COMMAND === "dev";
  if (findConfigFile(flags) !== undefined) return [create((await readWorkerConfig(flags, { isLocal })).text)];
  console.error(NO_CONFIG);
  if (isLocal) return [create("")];
  // Wrangler does not tell a build whether this is a dry run, which must pass. Cloudflare rejects a
  // Worker that throws as it loads, so an empty gateway never takes the place of a working one.
  return [create(""), `throw new Error(${JSON.stringify(NO_CONFIG)});`];
}
