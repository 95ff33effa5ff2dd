// Packs plugin/ and TiddlyWiki itself into modules, then compiles the gateway, which imports them, into dist/.

import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { TiddlyWiki } from "tiddlywiki";

const root = fileURLToPath(new URL("..", import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

// TiddlyWiki finds a module by its type, which here follows from its folder.
const MODULE_TYPES = { startup: "startup", filters: "filteroperator", widgets: "widget" };

// What a page needs when its wiki server has only tiddlers.
const CORE_FOLDERS = [
  "core",
  "plugins/tiddlywiki/tiddlyweb",
  "themes/tiddlywiki/vanilla",
  "themes/tiddlywiki/snowwhite",
];

function compile(...args) {
  const tsc = join(root, "node_modules/typescript/bin/tsc");
  // Types are checked by `npm run typecheck`.
  const { status } = spawnSync(process.execPath, [tsc, "--noCheck", ...args], {
    cwd: root,
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}

function compilePluginModules(pluginTitle) {
  const folder = mkdtempSync(join(tmpdir(), "tiddlygate-plugin-"));
  compile("--project", "plugin", "--noEmit", "false", "--outDir", folder);
  const files = readdirSync(folder, { recursive: true }).filter((file) => file.endsWith(".js"));
  const modules = files.sort().map((file) => ({
    title: [pluginTitle, ...file.split(sep)].join("/"),
    type: "application/javascript",
    "module-type": MODULE_TYPES[file.split(sep)[0]] ?? "library",
    text: readFileSync(join(folder, file), "utf8"),
  }));
  rmSync(folder, { recursive: true });
  return modules;
}

const $tw = TiddlyWiki();
$tw.boot.argv = [root];
$tw.boot.initStartup({});

function packPlugin() {
  const plugin = $tw.loadPluginFolder(join(root, "plugin/tiddlers"));
  const { tiddlers } = JSON.parse(plugin.text);
  for (const module of compilePluginModules(plugin.title)) tiddlers[module.title] = module;
  return { ...plugin, version: manifest.version, text: JSON.stringify({ tiddlers }) };
}

/** Compressed, so that it takes little room in a gateway that never unpacks it. */
function packCore() {
  const { bootPath, corePath } = $tw.boot;
  const kernel = $tw.loadTiddlersFromPath(bootPath).flatMap(({ tiddlers }) => tiddlers);
  const plugins = CORE_FOLDERS.map((folder) => $tw.loadPluginFolder(join(corePath, "..", folder)));
  const asText = (_name, value) => (typeof value === "number" ? String(value) : value);
  const json = JSON.stringify([...kernel, ...plugins], asText);
  return gzipSync(json, { level: 9 }).toString("base64");
}

writeFileSync(
  join(root, "gateway/upstreams/packed-core.ts"),
  `// Written by scripts/build.js from the tiddlywiki package, whose licence is in its tiddler $:/core/copyright.txt.
export const packedCore: string = "${packCore()}";
`,
);
const plugin = packPlugin();
const pluginJson = JSON.stringify(plugin);
const autofillGuard = JSON.parse(plugin.text).tiddlers[`${plugin.title}/autofill-guard.js`];
writeFileSync(
  join(root, "plugin/packed.ts"),
  `// Written by scripts/build.js.
export const plugin: Readonly<Record<string, string> & { title: string }> = ${pluginJson};
export const pluginHash: string = "${createHash("sha256").update(pluginJson).digest("hex")}";
export const autofillGuardModule: string = ${JSON.stringify(autofillGuard.text)};
`,
);
compile();
chmodSync(join(root, manifest.bin.tiddlygate), 0o755);
