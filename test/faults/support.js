import { spawn } from "node:child_process";
import { once } from "node:events";
import { onTestFinished } from "vitest";
import { eventually, MAIN, makeWorkspace } from "../deploy/node/cli/support.js";
import { logInOverHttp } from "../support/gateway.js";
import { wikiClient } from "../support/team.js";

/** For a test that starts several processes. */
export const SLOW = { timeout: 180_000 };

/** One wiki, "team", in which whoever is logged in may write. `source` is the upstream's `url` or `folder`. */
export function wikiConfig(source, more = "") {
  const [[key, value]] = Object.entries(source);
  return `
    [upstreams.notes]
    ${key} = ${JSON.stringify(value)}
    [bags.main]
    upstream = "notes"
    read = ["(authenticated)"]
    write = ["(authenticated)"]
    [wikis.team]
    bags = ["main"]
    ${more}`;
}

/**
 * The built command in a process of its own, with ann logged in. `ann` outlives a restart.
 * `fileKb` is the size past which the system refuses to write to any file, for root too.
 */
export async function runCommand(config, limits) {
  const { cwd, addUser } = await makeWorkspace({ "tiddlygate.toml": config });
  let [running] = await Promise.all([launch(cwd, limits), addUser("ann")]);
  const { cookie } = await logInOverHttp(running.url, "ann");
  const headers = { Cookie: cookie, Connection: "close" };
  const clientOf = (url) =>
    wikiClient(
      (path, init = {}) => fetch(url() + path, { ...init, headers: { ...headers, ...init.headers } }),
      "team",
    );
  return {
    ann: clientOf(() => running.url),
    signal: (name) => running.child.kill(name),
    /** A second instance on the same data, and ann's client for it. */
    async startAnother() {
      const other = await launch(cwd);
      return clientOf(() => other.url);
    },
    kill: () => running.stop("SIGKILL"),
    async restart() {
      await running.stop("SIGKILL");
      running = await launch(cwd);
    },
  };
}

async function launch(cwd, { heapMb = 256, fileKb } = {}) {
  const node = [process.execPath, `--max-old-space-size=${heapMb}`, MAIN, "--listen", "127.0.0.1:0", "serve"];
  const limit = fileKb ? `ulimit -f ${fileKb * 2};` : "";
  const child = spawn("sh", ["-c", `${limit} exec "$@"`, "sh", ...node], { cwd });
  let log = "";
  for (const output of [child.stdout, child.stderr]) {
    output.setEncoding("utf8").on("data", (text) => {
      log += text;
    });
  }
  const ended = once(child, "exit");
  function stop(signal) {
    child.kill(signal);
    // A paused process acts on no other signal.
    child.kill("SIGCONT");
    return ended;
  }
  onTestFinished(() => stop("SIGTERM"));
  const url = await Promise.race([
    eventually(() => /running at (http:[^ ]+?)\/\s/.exec(log)[1]),
    ended.then(() => Promise.reject(new Error(log))),
  ]);
  return { url, child, stop };
}

/** A mock's answer that goes on for as long as it is read. */
export function endless(chunk, headers = {}) {
  return (_request, response) => {
    const pump = () => {
      while (!response.destroyed && response.write(chunk));
    };
    response.writeHead(200, headers).on("drain", pump);
    pump();
  };
}
