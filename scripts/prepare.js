import { existsSync, readFileSync, rmSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { ASIDE, npm, ROOT } from "./run.js";

const manifest = JSON.parse(readFileSync(join(ROOT, "package.json"), "utf8"));
/** npm writes this when an install has finished. */
const INSTALL_RECORD = join(ROOT, "node_modules", ".package-lock.json");

const INSTALL_FLAGS = [
  "--include=dev",
  "--include=optional",
  "--no-save",
  "--no-audit",
  "--no-fund",
  // An npm that runs this script hands down its own options, which are not meant for this install.
  "--no-global",
  "--no-dry-run",
];

/** Takes a fresh clone, or one just updated, to where the program can run. */
export function installAndBuild() {
  requireSupportedNode();
  if (isInstallOutdated() || !hasAll(manifest.dependencies) || !hasAll(manifest.devDependencies)) install();
  build();
}

/** npm's `prepare`: it runs before packing, in the clone of a git dependency, and after a bare install. */
export function preparePackage() {
  if (process.env.TIDDLYGATE_BUILD_FOLLOWS) return;
  requireSupportedNode();
  refuseGlobalGitInstall();
  if (!hasAll(manifest.devDependencies)) {
    // `npm install --omit=dev` has asked for no compiler.
    if (hasAll(manifest.dependencies) && ["install", "ci"].includes(process.env.npm_command)) return;
    install();
  }
  // The compiler never removes the output of a source file that is gone.
  rmSync(join(ROOT, "dist"), { recursive: true, force: true });
  build();
}

function install() {
  console.error("Installing dependencies...");
  npm(["install", ...INSTALL_FLAGS], { ...ASIDE, env: { ...process.env, TIDDLYGATE_BUILD_FOLLOWS: "1" } });
  // An install that changed nothing may leave the record as old as it was.
  utimesSync(INSTALL_RECORD, new Date(), new Date());
}

function build() {
  npm(["run", "--silent", "build"], ASIDE);
}

function requireSupportedNode() {
  const oldest = manifest.engines.node.replace(">=", "");
  if (process.versions.node.localeCompare(oldest, "en", { numeric: true }) >= 0) return;
  console.error(`Tiddlygate needs Node.js ${oldest} or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

/** npm links its temporary clone over the folder that it is still unpacking into, which leaves neither whole. */
function refuseGlobalGitInstall() {
  const isNpmsClone = process.env._PACOTE_NO_PREPARE_ !== undefined;
  if (!isNpmsClone || process.env.npm_config_global !== "true") return;
  console.error("npm cannot build a git URL with -g. Run `npm pack URL`, then install that tarball with -g.");
  process.exit(1);
}

function isInstallOutdated() {
  if (!existsSync(INSTALL_RECORD)) return true;
  return statSync(join(ROOT, "package-lock.json")).mtimeMs > statSync(INSTALL_RECORD).mtimeMs;
}

/** An install under NODE_ENV=production is recent, but lacks the compiler. */
function hasAll(packages) {
  return Object.keys(packages).every((name) => existsSync(join(ROOT, "node_modules", name)));
}
