import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, rm, symlink, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { installRelease } from "../../scripts/releases.js";

export const TIDDLYWIKI = createRequire(import.meta.url).resolve("tiddlywiki/tiddlywiki.js");

/** Writes a wiki folder. `files` maps paths inside it to their content. `release` becomes its own TiddlyWiki. */
export async function makeWikiFolder({ tiddlers = [], files = {}, plugins = [], config = {}, release } = {}) {
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-wiki-"));
  const info = {
    plugins: ["tiddlywiki/tiddlyweb", "tiddlywiki/filesystem", ...plugins],
    themes: ["tiddlywiki/vanilla", "tiddlywiki/snowwhite"],
    config,
  };
  const contents = { "tiddlywiki.info": JSON.stringify(info), ...files };
  for (const [index, tiddler] of tiddlers.entries()) {
    contents[`tiddlers/seed-${index}.json`] = JSON.stringify([tiddler]);
  }
  for (const [path, content] of Object.entries(contents)) {
    await mkdir(dirname(join(folder, path)), { recursive: true });
    await writeFile(join(folder, path), content);
  }
  if (release) {
    await mkdir(join(folder, "node_modules"));
    await symlink(installRelease(release), join(folder, "node_modules", "tiddlywiki"), "junction");
  }
  return folder;
}

/** Starts a stock `tiddlywiki --listen` on loopback. `listen` holds further arguments such as "gzip=yes". */
export async function startTiddlyWiki({ listen = [], ...contents } = {}) {
  const folder = await makeWikiFolder(contents);
  const program = contents.release ? join(installRelease(contents.release), "tiddlywiki.js") : TIDDLYWIKI;
  let { child, url } = await launch(program, folder, 0, listen);
  const tiddlerUrl = (title, route = "recipes") =>
    `${url}/${route}/default/tiddlers/${encodeURIComponent(title)}`;
  const headers = { "X-Requested-With": "TiddlyWiki", Connection: "close" };

  async function kill() {
    if (child.exitCode !== null || child.signalCode !== null) return;
    child.kill("SIGKILL");
    await once(child, "exit");
  }

  return {
    url,
    folder,
    kill,
    /** The tiddler as the server holds it, with flat fields, or undefined. */
    async get(title) {
      const response = await fetch(tiddlerUrl(title), { headers });
      if (response.status === 404) return undefined;
      const { fields, ...known } = await response.json();
      return { ...known, ...fields };
    },
    put: (tiddler) =>
      fetch(tiddlerUrl(tiddler.title), { method: "PUT", headers, body: JSON.stringify(tiddler) }),
    delete: (title) => fetch(tiddlerUrl(title, "bags"), { method: "DELETE", headers }),
    /** Starts again on the same port, from what is on disk by now. */
    async restart() {
      await kill();
      ({ child } = await launch(program, folder, new URL(url).port, listen));
    },
    async stop() {
      await kill();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

function launch(program, folder, port, listen) {
  const child = spawn(process.execPath, [program, folder, "--listen", `port=${port}`, ...listen]);
  let output = "";
  return new Promise((resolve, reject) => {
    const read = (chunk) => {
      output += chunk;
      const address = /Serving on (http:\/\/[\w.:/-]+)/.exec(output);
      if (address) resolve({ child, url: address[1] });
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    child.on("exit", () => reject(new Error(`TiddlyWiki did not start:\n${output}`)));
  });
}
