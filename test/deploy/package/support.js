import { execFile } from "node:child_process";
import { mkdir, mkdtemp, readFile, rm, symlink, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { ROOT } from "../../../scripts/run.js";
import { copyCheckout } from "../../support/checkout.js";

export const run = promisify(execFile);

/**
 * A project outside the checkout, with `npm pack`'s tarball unpacked in it. Only the dependencies that the
 * tarball declares are linked beside it, so it finds no development dependency, and no network is needed.
 * `leftovers` are files that lie in the checkout when it is packed.
 */
export async function installTarball(leftovers) {
  const project = await mkdtemp(join(tmpdir(), "tiddlygate-consumer-"));
  const folder = join(project, "node_modules/tiddlygate");
  const { filename, files } = await pack(project, leftovers);
  await mkdir(folder, { recursive: true });
  await run("tar", ["-xzf", filename, "-C", folder, "--strip-components=1"], { cwd: project });
  await writeFile(join(project, "package.json"), JSON.stringify({ type: "module" }));
  const manifest = JSON.parse(await readFile(join(folder, "package.json"), "utf8"));

  async function link(name) {
    const path = join(project, "node_modules", name);
    await mkdir(dirname(path), { recursive: true });
    await symlink(join(ROOT, "node_modules", name), path, "junction");
  }
  await Promise.all(Object.keys(manifest.dependencies).map(link));

  const { resolve } = createRequire(join(project, "package.json"));
  return {
    project,
    manifest,
    link,
    files: files.map(({ path }) => path),
    bin: join(folder, manifest.bin.tiddlygate),
    load: (specifier) => import(pathToFileURL(resolve(specifier)).href),
    remove: () => rm(project, { recursive: true, force: true }),
  };
}

async function pack(destination, leftovers) {
  const checkout = await copyCheckout();
  try {
    for (const path of leftovers) {
      await mkdir(dirname(join(checkout, path)), { recursive: true });
      await writeFile(join(checkout, path), "");
    }
    const flags = ["--json", "--offline", "--no-update-notifier", "--pack-destination", destination];
    const { stdout } = await run("npm", ["pack", ...flags], { cwd: checkout });
    return Object.values(JSON.parse(stdout))[0];
  } finally {
    await rm(checkout, { recursive: true, force: true });
  }
}
