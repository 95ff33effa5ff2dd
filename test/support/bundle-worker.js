import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { dryRun, WRANGLER_CONFIG } from "./wrangler.js";

/** Global set-up of the workerd project: bundles the harness's Worker once for all its files. */
export default async function bundleWorker(project) {
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-bundle-"));
  const main = fileURLToPath(new URL("worker-entry.js", import.meta.url));
  try {
    // No build step: it would rewrite dist/ under the other tests.
    await writeFile(
      join(folder, "wrangler.json"),
      JSON.stringify({ ...WRANGLER_CONFIG, main, build: undefined }),
    );
    const [bundle] = (await dryRun(folder)).modules;
    const contents = bundle.contents.replaceAll('from "node:crypto"', 'from "./crypto.js"');
    const crypto = await readFile(new URL("worker-crypto.js", import.meta.url), "utf8");
    project.provide("workerModules", [
      { ...bundle, contents },
      { type: "ESModule", path: "crypto.js", contents: crypto },
    ]);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
