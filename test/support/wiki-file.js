import { execFile } from "node:child_process";
import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { promisify } from "node:util";
import { TIDDLERS, teamConfig } from "./team.js";
import { makeWikiFolder, TIDDLYWIKI } from "./tiddlywiki.js";
import { SHARE_LOGIN } from "./webdav.js";

export const FILE_PASSWORD = "open sesame";

/** ada and alan may save the file. hana may read and write all of it, but has no `code`. */
export const FILE_USERS = { ada: ["admin", "hr"], alan: ["admin", "hr"], hana: ["hr"], rita: [] };

/** The team's tiddlers in each form in which TiddlyWiki writes a single file. That takes seconds. */
export async function buildWikiFiles() {
  const info = { themes: ["tiddlywiki/vanilla", "tiddlywiki/snowwhite"] };
  const tiddlers = [
    ...TIDDLERS,
    { title: "Grüße <&>", tags: '[[a "b"]]', text: 'x < y && "z" {\\}\n日本\\' },
  ];
  const folder = await makeWikiFolder({ tiddlers, files: { "tiddlywiki.info": JSON.stringify(info) } });
  const render = (title, name, ...variables) => ["--render", title, name, "text/plain", "", ...variables];
  const commands = [
    ...render("$:/core/save/all", "plain"),
    ...render("$:/core/save/all", "divs", "storeAreaFormat", "div"),
    ...render("$:/core/save/all-external-js", "external", "coreURL", "core.js"),
    ...render("$:/core/templates/tiddlywiki5.js", "core"),
    ...["--password", FILE_PASSWORD],
    ...render("$:/core/save/all", "encrypted"),
  ];
  await promisify(execFile)(process.execPath, [TIDDLYWIKI, folder, ...commands]);
  const files = {};
  for (const name of ["plain", "divs", "external", "core", "encrypted"]) {
    files[name] = await readFile(join(folder, "output", name), "utf8");
  }
  await rm(folder, { recursive: true, force: true });
  return files;
}

/** The same in the two forms that every release has. `release` is the folder of its package. */
export async function buildReleaseFiles(release, plugins = []) {
  const info = { plugins, themes: ["tiddlywiki/vanilla", "tiddlywiki/snowwhite"] };
  const folder = await makeWikiFolder({
    tiddlers: TIDDLERS,
    files: { "tiddlywiki.info": JSON.stringify(info) },
  });
  const templates = {
    plain: "$:/core/save/all",
    external: "$:/core/save/all-external-js",
    core: "$:/core/templates/tiddlywiki5.js",
  };
  const commands = Object.entries(templates).flatMap(([name, title]) => [
    "--render",
    title,
    name,
    "text/plain",
  ]);
  await promisify(execFile)(process.execPath, [join(release, "tiddlywiki.js"), folder, ...commands]);
  const files = {};
  for (const name of Object.keys(templates))
    files[name] = await readFile(join(folder, "output", name), "utf8");
  await rm(folder, { recursive: true, force: true });
  return { ...files, external: files.external.replace(/(?<=<script src=")%24[^"]*/, "core.js") };
}

/** The file with more tiddlers at the start of its store. */
export function withTiddlers(file, ...tiddlers) {
  const json = tiddlers.map((tiddler) => `${JSON.stringify(tiddler).replaceAll("<", "\\u003C")},\n`).join("");
  return file.replace(
    /class="tiddlywiki-tiddler-store" type="application\/json">\[\n/,
    (start) => start + json,
  );
}

/** A wiki for the file NAME.html, in which "HR/" and the tag "secret" are for hr alone, unless it is one bag. */
export function fileWiki(name, shareUrl, { isOneBag = false } = {}) {
  const bag = (suffix, selector, readers) => `
    [bags.${name}-${suffix}]
    upstream = "${name}"
    ${selector}
    read = ["${readers}"]
    write = ["R:hr"]
    code = ["R:admin"]`;
  const hidden = isOneBag ? {} : { hr: 'prefix = "HR/"', secret: 'tag = "secret"' };
  const bags = ["main", ...Object.keys(hidden)].map((suffix) => `${name}-${suffix}`);
  return `
    [upstreams.${name}]
    type = "webdav"
    url = "${shareUrl}/${name}.html"
    ${SHARE_LOGIN}
    ${bag("main", "", "(authenticated)")}
    ${Object.entries(hidden)
      .map(([suffix, selector]) => bag(suffix, selector, "R:hr"))
      .join("")}
    [wikis.${name}]
    bags = ${JSON.stringify(bags)}
  `;
}

/** The team's config, for an HTML file on this machine. */
export function localFileConfig(path, settings) {
  return teamConfig("", settings).replace('url = ""', `file = ${JSON.stringify(path)}`);
}
