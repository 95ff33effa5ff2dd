// Wrangler runs this before it bundles the Worker.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { stringify } from "smol-toml";
import { npm, ROOT } from "./run.js";

const CONFIG = join(ROOT, "tiddlygate.toml");
const BUNDLED_CONFIG = join(ROOT, ".wrangler", "tiddlygate.toml");

npm(["run", "--silent", "build"]);
mkdirSync(dirname(BUNDLED_CONFIG), { recursive: true });
writeFileSync(BUNDLED_CONFIG, await readConfig());

/** A text module must be UTF-8, whatever the editor saved. Comments stay behind, and `${NAME}` stays as it is. */
async function readConfig() {
  if (!existsSync(CONFIG)) {
    console.warn("There is no tiddlygate.toml, so this Worker has no wiki and no fetch rule.");
    return "";
  }
  const { readToml } = await import("../dist/gateway/config/read-toml.js");
  try {
    return stringify(readToml(readFileSync(CONFIG)));
  } catch (error) {
    console.error(`${CONFIG}: ${error.message}`);
    process.exit(1);
  }
}
