import { mkdtemp, rm, writeFile } from "node:fs/promises";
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
    project.provide("workerModules", (await dryRun(folder)).modules);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
