import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { chromium } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];

/** The browser that the CHROMIUM variable names, else one on PATH, else the one that Playwright downloaded. */
export function findChromium() {
  const setting = process.env.CHROMIUM;
  if (!setting) return [...NAMES.flatMap(placesOnPath), chromium.executablePath()].find(runs);
  const found = [resolve(setting), ...placesOnPath(setting)].find(runs);
  if (!found) throw new Error(`CHROMIUM is set to ${setting}, which is not a browser that runs.`);
  return found;
}

function placesOnPath(name) {
  return (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name));
}

/** To exist is not enough: Ubuntu's package is a script that only asks for a snap. */
function runs(file) {
  if (!existsSync(file)) return false;
  // On Windows, `--version` opens a window.
  return process.platform === "win32" || spawnSync(file, ["--version"]).status === 0;
}
