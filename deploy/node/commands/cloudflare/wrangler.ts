import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { text } from "node:stream/consumers";

export function findWranglerConfig(): string | undefined {
  return ["wrangler.json", "wrangler.jsonc", "wrangler.toml"].find((file) => existsSync(file));
}

export function requireWranglerConfig(): string {
  const file = findWranglerConfig();
  if (!file) throw new Error('There is no wrangler.toml here. "tiddlygate cloudflare init" writes one.');
  return file;
}

/** Wrangler is large and only Workers need it, so it is the user's own, from the current folder. */
export function findWrangler(): string {
  try {
    return dirname(createRequire(resolve("package.json")).resolve("wrangler/package.json"));
  } catch (cause) {
    throw new Error('This needs wrangler. Run "npm install wrangler@4.86" in this folder.', { cause });
  }
}

/** Gives what wrangler printed, if its output is piped. */
export async function runWrangler(args: readonly string[], options: SpawnOptions): Promise<string> {
  const child = spawn(process.execPath, [join(findWrangler(), "bin/wrangler.js"), ...args], options);
  // Ctrl-C reaches wrangler too. Outliving it lets the caller clean up.
  const outlive = () => {};
  process.on("SIGINT", outlive);
  try {
    const [output, [code]] = await Promise.all([
      child.stdout ? text(child.stdout) : "",
      once(child, "close"),
    ]);
    if (code !== 0) throw new Error(`"wrangler ${args[0]}" failed. ${output}`.trim());
    return output;
  } finally {
    process.off("SIGINT", outlive);
  }
}
