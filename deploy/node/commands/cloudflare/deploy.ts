import { writeFile } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Command } from "commander";
import type { Flags } from "../../setup/load-config.ts";
import { withScratchFolder } from "../scratch-folder.ts";
import { readWorkerConfig } from "./worker-config.ts";
import { requireWranglerConfig, runWrangler } from "./wrangler.ts";

export function addCloudflareDeploy(parent: Command): void {
  parent
    .command("deploy")
    .description("check the config, then upload the Worker with the secrets that the config names")
    .argument("[wrangler options...]", "such as --dry-run")
    .allowUnknownOption()
    .action(async (passedOn: string[]) => {
      const { file, secrets, unset } = await readWorkerConfig(parent.optsWithGlobals<Flags>());
      if (unset.length > 0) {
        throw new Error(`Set these in the environment, to be uploaded as secrets: ${unset.join(", ")}.`);
      }
      requireWranglerConfig();
      // A file, since other users can read a command line.
      await withScratchFolder(async (folder) => {
        const secretsFile = join(folder, "secrets.json");
        await writeFile(secretsFile, JSON.stringify(secrets), { mode: 0o600 });
        const withSecrets = Object.keys(secrets).length > 0 ? ["--secrets-file", secretsFile] : [];
        const env = { ...process.env, TIDDLYGATE_WORKER_CONFIG: resolve(file) };
        await runWrangler(["deploy", ...withSecrets, ...passedOn], { env, stdio: "inherit" });
      });
    });
}
