import { existsSync, readFileSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { ASIDE, npm, ROOT } from "./run.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
/** npm writes this when an install has finished. */
const INSTALL_RECORD = join(ROOT, "node_modules", ".package-lock.json");

/** Takes a fresh clone, or one just updated, to where the program can run. */
export function installAndBuild() {
  requireSupportedNode();
  if (needsInstall()) {
    console.error("Installing dependencies...");
    npm(["install", "--include=dev", "--include=optional", "--no-save", "--no-audit", "--no-fund"], ASIDE);
    // An install that changed nothing may leave the record as old as it was.
    utimesSync(INSTALL_RECORD, new Date(), new Date());
  }
  npm(["run", "--silent", "build"], ASIDE);
}

function requireSupportedNode() {
  const oldest = manifest.engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(oldest, "en", { numeric: true }) >= 0) return;
  console.error(`Tiddlygate needs Node.js ${oldest} or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

function needsInstall() {
  if (!existsSync(INSTALL_RECORD)) return true;
  if (statSync(join(ROOT, "package-lock.json")).mtimeMs > statSync(INSTALL_RECORD).mtimeMs) return true;
  // An install under NODE_ENV=production is recent, but lacks the compiler.
  const packages = Object.keys({ ...manifest.dependencies, ...manifest.devDependencies });
  return packages.some((name) => !existsSync(join(ROOT, "node_modules", name)));
}
