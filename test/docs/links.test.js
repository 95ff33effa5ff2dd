import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { captured, PAGES, proseOf, ROOT } from "./support.js";

/** As GitHub makes them. */
function anchorsOf(page) {
  return captured(proseOf(page), /^#+ (.*)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function linksOf(page) {
  const targets = captured(proseOf(page).replace(/`[^`\n]*`/g, ""), /\]\(([^)]*)\)/g);
  return targets
    .filter((target) => !/^https?:/.test(target))
    .map((target) => {
      const [path, anchor] = target.split("#");
      return { page, target, anchor, file: path ? posix.join(posix.dirname(page), path) : page };
    });
}

test("every relative link leads to a file, and every anchor to a heading", () => {
  const resolves = ({ file, anchor }) =>
    existsSync(join(ROOT, file)) && (anchor === undefined || anchorsOf(file).includes(anchor));
  expect(PAGES.flatMap(linksOf).filter((link) => !resolves(link))).toEqual([]);
});

test("the README links every page", () => {
  const linked = ["README.md", ...linksOf("README.md").map(({ file }) => file)];
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual([]);
});

test("the source files and folders that the manual names exist", () => {
  const source = /`((?:auth|deploy|gateway|plugin|proxy-rules|scripts|test)\/[\w./-]*)`/g;
  const paths = PAGES.flatMap((page) => captured(proseOf(page), source));
  expect(paths).toContain("gateway/platform.ts");
  expect(paths.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});
