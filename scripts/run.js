// Like every script that runs before the install, this imports nothing from node_modules.
import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** Leaves stdin and stdout to the program that the user asked for. */
export const ASIDE = { stdio: ["ignore", process.stderr, process.stderr] };

/** Runs a command in the project's folder, and says whether it succeeded. */
export function attempt(command, args, options = {}) {
  const { status, signal, error } = spawnSync(command, args, { cwd: ROOT, stdio: "inherit", ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (signal) process.kill(process.pid, signal);
  return status === 0;
}

/** Runs npm, and ends this process if it fails. */
export function npm(args, options = {}) {
  // Under `npm run`, this is the npm that the user called. Going through Node needs no shell on Windows.
  const cli = process.env.npm_execpath;
  const succeeded = cli?.endsWith("npm-cli.js")
    ? attempt(process.execPath, [cli, ...args], options)
    : attempt("npm", args, { shell: process.platform === "win32", ...options });
  if (succeeded) return;
  console.error(`Stopped, because \`npm ${args.join(" ")}\` failed.`);
  process.exit(1);
}
