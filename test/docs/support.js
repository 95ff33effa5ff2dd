import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export const ROOT = join(import.meta.dirname, "../..");

const FENCED = /^ *```(\w*)\n(.*?)^ *```$/gms;

export function read(path) {
  return readFileSync(join(ROOT, path), "utf8").replaceAll("\r\n", "\n");
}

export function filesIn(folder, pattern) {
  const names = readdirSync(join(ROOT, folder), { recursive: true });
  return names.filter((name) => pattern.test(name)).map((name) => `${folder}/${name.replaceAll("\\", "/")}`);
}

export const PAGES = ["README.md", "CONTRIBUTING.md", "SECURITY.md", ...filesIn("docs", /\.md$/)];

/** The first group of each match. */
export function captured(text, pattern) {
  return [...text.matchAll(pattern)].map((match) => match[1]);
}

export function sortedSet(values) {
  return [...new Set(values)].sort();
}

export function blocksOf(page, language) {
  return [...read(page).matchAll(FENCED)].filter((match) => match[1] === language).map((match) => match[2]);
}

/** A page without its code blocks. */
export function proseOf(page) {
  return read(page).replace(FENCED, "");
}

/** What stands as code in one column of every table that has that column. */
export function codeInColumn(text, heading) {
  return captured(text, /((?:^\|.*\n)+)/gm).flatMap((table) => {
    const lines = table.trim().split("\n");
    const [head, _rule, ...rows] = lines.map((line) => line.split(/(?<!\\)\|/).map((cell) => cell.trim()));
    const column = head.indexOf(heading);
    return column < 0 ? [] : rows.flatMap((cells) => captured(cells[column], /`(.+?)`/g));
  });
}
