import { cp, mkdtemp, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { ROOT } from "../../scripts/run.js";

const LEFT_OUT = [
  ".git",
  ".wrangler",
  ".dev.vars",
  "data",
  "dist",
  "node_modules",
  "test",
  "tiddlygate.toml",
];

/** A copy of the source as a clone has it, but sharing the installed packages. Safe to build in. */
export async function copyCheckout() {
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-checkout-"));
  await cp(ROOT, folder, {
    recursive: true,
    preserveTimestamps: true,
    filter: (path) => !LEFT_OUT.includes(relative(ROOT, path)),
  });
  await symlink(join(ROOT, "node_modules"), join(folder, "node_modules"), "junction");
  return folder;
}
