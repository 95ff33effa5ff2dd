import { existsSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { attempt, ROOT } from "./run.js";

/** The programs that tests run, each with the Debian package that holds it. */
const PACKAGES = {
  git: "git",
  nginx: "nginx",
  caddy: "caddy",
  openssl: "openssl",
  rclone: "rclone",
  apache2: "apache2-bin",
  "firefox-esr": "firefox-esr",
};

/** Holds Traefik, which Debian lacks. */
const CONDA_FOLDER = join(ROOT, "node_modules", ".cache", "conda");

/** What a package's install script calls to start its service, now or at the next boot. */
const SERVICE_TOOLS = ["invoke-rc.d", "update-rc.d", "deb-systemd-invoke", "deb-systemd-helper"];

/** The path of a program that a test needs. Throws if it is not installed. */
export function requireProgram(name) {
  const found = findProgram(name);
  if (found) return found;
  throw new Error(
    `This test needs ${name}, which is neither on PATH nor in /usr/sbin. ` +
      `Install it (on Debian: apt-get install ${PACKAGES[name] ?? name}), or run \`npm test\` there as root.`,
  );
}

/** Installs what is missing, if it can. If it cannot, the tests that need a program fail and say so. */
export function installPrograms(packages = PACKAGES) {
  const missing = Object.keys(packages).filter((name) => !findProgram(name));
  if (missing.length > 0 && hasAptAsRoot()) installPackages(missing.map((name) => packages[name]));
}

/** Installs Traefik from conda-forge, where there is micromamba. Without it, its tests are skipped with a notice. */
export function installTraefik() {
  if (findProgram("traefik") || !findProgram("micromamba")) return;
  attempt("micromamba", [
    "create",
    "--yes",
    "--quiet",
    "--prefix",
    CONDA_FOLDER,
    "-c",
    "conda-forge",
    "traefik",
  ]);
}

/** Installs Debian packages, and neither starts nor enables their services. */
export function installPackages(names) {
  // Unlike a policy-rc.d file, these stand-ins change nothing for other installs, even if this one is cut short.
  const standIns = mkdtempSync(join(tmpdir(), "tiddlygate-apt-"));
  try {
    for (const tool of SERVICE_TOOLS) symlinkSync("/bin/true", join(standIns, tool));
    const path = `DPkg::Path=${standIns}:/usr/sbin:/usr/bin:/sbin:/bin`;
    const env = { ...process.env, DEBIAN_FRONTEND: "noninteractive" };
    attempt("apt-get", ["update"], { env });
    attempt("apt-get", ["install", "--yes", "--no-install-recommends", "--option", path, ...names], { env });
  } finally {
    rmSync(standIns, { recursive: true });
  }
}

export function hasAptAsRoot() {
  return process.getuid?.() === 0 && placesOnPath("apt-get").some(existsSync);
}

export function placesOnPath(name) {
  return (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
}

/** Debian keeps servers in /usr/sbin, which is only on root's PATH. */
export function findProgram(name) {
  return [...placesOnPath(name), join("/usr/sbin", name), join(CONDA_FOLDER, "bin", name)].find(existsSync);
}
