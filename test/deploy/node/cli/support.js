import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir, mkdtemp, readdir, readFile, realpath, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";
import { PASSWORD } from "../../../support/gateway.js";
import { makeWikiFolder } from "../../../support/tiddlywiki.js";

export const MAIN = fileURLToPath(new URL("../../../../dist/deploy/node/main.js", import.meta.url));

export const eventually = (check) => vi.waitFor(check, { timeout: 45_000, interval: 50 });

function removeAfterTest(folder) {
  onTestFinished(() => rm(folder, { recursive: true, force: true, maxRetries: 3 }));
  return realpath(folder);
}

export async function makeWiki(contents) {
  return removeAfterTest(await makeWikiFolder(contents));
}

/** An empty directory, or one with these files, and ways to run the built command in it. */
export async function makeWorkspace(files = {}, main = MAIN) {
  const cwd = await removeAfterTest(await mkdtemp(join(tmpdir(), "tiddlygate-cli-")));
  for (const [path, content] of Object.entries(files)) {
    await mkdir(dirname(join(cwd, path)), { recursive: true });
    await writeFile(join(cwd, path), content);
  }

  function launch(args, { env, input } = {}) {
    const child = spawn(process.execPath, [main, ...args], { cwd, env: { ...process.env, ...env } });
    const output = { stdout: "", stderr: "" };
    for (const name of Object.keys(output)) {
      child[name].setEncoding("utf8").on("data", (text) => {
        output[name] += text;
      });
    }
    child.stdin.end(input);
    const ended = once(child, "close").then(([code]) => ({ code, ...output }));
    function stop(signal = "SIGTERM") {
      child.kill(signal);
      return ended;
    }
    onTestFinished(() => stop());
    return { output, ended, stop };
  }

  const run = (args, options) => launch(args, options).ended;

  async function start(args, { listen = ["--listen", "127.0.0.1:0"], ...options } = {}) {
    const gateway = launch([...listen, ...args], options);
    const url = await Promise.race([
      eventually(() => /running at (http:[^ ]+?)\/\s/.exec(gateway.output.stdout)[1]),
      gateway.ended.then(({ stderr }) => Promise.reject(new Error(stderr))),
    ]);
    /** Each start of a folder's TiddlyWiki so far, with its pid and port. */
    const runners = () =>
      (gateway.output.stderr.match(/^\{.*"pid".*\}$/gm) ?? []).map((line) => JSON.parse(line));
    return { ...gateway, url, runners };
  }

  async function addUser(name, ...flags) {
    const { code, stderr } = await run(["user", "add", name, "--password-stdin", ...flags], {
      input: PASSWORD,
    });
    if (code !== 0) throw new Error(stderr);
  }

  return { cwd, run, start, addUser };
}

/** The address of the only wiki, without its final slash. */
export async function findWiki(client) {
  const response = await client.request("/", { headers: { Accept: "text/html" } });
  return new URL(response.headers.get("Location"), "http://wiki.test").pathname.slice(0, -1);
}

export const tiddlerPath = (wiki, title) => `${wiki}/recipes/default/tiddlers/${encodeURIComponent(title)}`;

export function save(client, wiki, tiddler) {
  return client.request(tiddlerPath(wiki, tiddler.title), {
    method: "PUT",
    headers: { "X-Requested-With": "TiddlyWiki", "Content-Type": "application/json" },
    body: JSON.stringify(tiddler),
  });
}

/** Every file below a folder, by its path. */
export async function readTree(folder) {
  const entries = await readdir(folder, { recursive: true, withFileTypes: true });
  const paths = entries.filter((entry) => entry.isFile()).map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(
    await Promise.all(paths.map(async (path) => [path, await readFile(path, "utf8")])),
  );
}
