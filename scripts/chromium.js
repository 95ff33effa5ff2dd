import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { chromium } from "playwright-core";
import { hasAptAsRoot, installPackages, placesOnPath } from "./programs.js";
import { npm } from "./run.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The browser that the CHROMIUM variable names, else one on PATH, else the one that Playwright downloaded. */
export function findChromium() {
  const setting = process.env.CHROMIUM;
  if (!setting) return [...NAMES.flatMap(placesOnPath), chromium.executablePath()].find(runs);
  const found = [resolve(setting), ...placesOnPath(setting)].find(runs);
  if (!found) throw new Error(`CHROMIUM is set to ${setting}, which is not a browser that runs.`);
  return found;
}

/** Gives the browser's path, after installing one if there is none. */
export function installChromium() {
  const found = findChromium() ?? installWithApt() ?? downloadWithPlaywright();
  if (!found)
    throw new Error("No Chromium runs here. Install one, and put it on PATH or name it in CHROMIUM.");
  return found;
}

function installWithApt() {
  if (!hasAptAsRoot()) return undefined;
  installPackages(["chromium"]);
  return findChromium();
}

function downloadWithPlaywright() {
  const libraries = hasAptAsRoot() ? ["--with-deps"] : [];
  npm(["exec", "--no", "--", "playwright-core", "install", "--no-shell", ...libraries, "chromium"]);
  return findChromium();
}

/** To exist is not enough: Ubuntu's package is a script that only asks for a snap. */
function runs(file) {
  if (!existsSync(file)) return false;
  // On Windows, `--version` opens a window.
  return process.platform === "win32" || spawnSync(file, ["--version"]).status === 0;
}
