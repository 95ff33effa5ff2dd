import { execFile } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { parse } from "smol-toml";
import { ROOT } from "../../scripts/run.js";

export const WRANGLER_CONFIG = parse(await readFile(join(ROOT, "wrangler.toml"), "utf8"));

/** Keeps wrangler off the network and out of the home folder. The banner comes with a check for updates. */
export function offlineEnv(folder) {
  const scratch = join(folder, ".wrangler");
  return {
    WRANGLER_SEND_METRICS: "false",
    WRANGLER_HIDE_BANNER: "true",
    WRANGLER_LOG_PATH: scratch,
    XDG_CONFIG_HOME: scratch,
  };
}

/** Bundles the Worker in `folder` as a deployment does, and gives the modules that it would upload. */
export async function dryRun(folder) {
  const outdir = join(folder, ".wrangler", crypto.randomUUID());
  const args = [
    join(ROOT, "node_modules/wrangler/bin/wrangler.js"),
    "deploy",
    "--dry-run",
    "--outdir",
    outdir,
  ];
  const env = { ...process.env, ...offlineEnv(folder) };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: folder, env });
  return { modules: await readModules(outdir), output: stdout + stderr };
}

export async function readModules(outdir) {
  const files = (await readdir(outdir)).filter((file) => file.endsWith(".js"));
  const read = async (path) => ({
    type: "ESModule",
    path,
    contents: await readFile(join(outdir, path), "utf8"),
  });
  return Promise.all(files.map(read));
}
