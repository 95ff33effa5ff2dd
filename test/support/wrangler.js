import { execFile } from "node:child_process";
import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { parse } from "smol-toml";
import { ROOT } from "../../scripts/run.js";

export const WRANGLER_CONFIG = parse(await readFile(join(ROOT, "wrangler.toml"), "utf8"));

/** Bundles the Worker in `folder` as a deployment does, and gives the modules that it would upload. */
export async function dryRun(folder) {
  const scratch = join(folder, ".wrangler");
  const outdir = join(scratch, crypto.randomUUID());
  const args = [
    join(ROOT, "node_modules/wrangler/bin/wrangler.js"),
    "deploy",
    "--dry-run",
    "--outdir",
    outdir,
  ];
  // The banner comes with a check for updates.
  const offline = { WRANGLER_SEND_METRICS: "false", WRANGLER_HIDE_BANNER: "true" };
  const env = { ...process.env, ...offline, WRANGLER_LOG_PATH: scratch, XDG_CONFIG_HOME: scratch };
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args, { cwd: folder, env });

  const files = await readdir(outdir);
  const read = async (type, path) => ({ type, path, contents: await readFile(join(outdir, path), "utf8") });
  const modules = await Promise.all([
    ...files.filter((file) => file.endsWith(".js")).map((file) => read("ESModule", file)),
    ...files.filter((file) => file.endsWith(".toml")).map((file) => read("Text", file)),
  ]);
  return { modules, output: stdout + stderr };
}
