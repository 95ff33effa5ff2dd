import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import type { Listening, RunOrder, RunReport } from "./messages.ts";

const RUNNER = fileURLToPath(new URL("./runner.js", import.meta.url));
/** Longer than a runner tries to finish its writes, so only one that hangs is killed. */
const STOP_MS = 40_000;
/** A wiki's own modules run in the child, so it gets no variable that could hold a secret. */
const INHERITED =
  /^(PATH|HOME|USERPROFILE|SYSTEMROOT|TMPDIR|TEMP|TMP|TZ|LANG|LC_\w+|NODE_OPTIONS|TIDDLYWIKI_\w+_PATH)$/i;

interface Runner {
  readonly pid: number | undefined;
  /** Rejects with the cause if the runner does not get as far as listening. */
  readonly listening: Promise<Listening>;
  /** The exit code or signal. */
  readonly ended: Promise<string>;
  /** Resolves once the runner has finished its writes and ended. */
  stop(): Promise<void>;
}

/** Starts one runner process. `warn` gets the warnings and errors that TiddlyWiki prints. */
export function launchRunner(order: RunOrder, warn: (line: string) => void): Runner {
  // Node 24 warns of TiddlyWiki's own use of `url.parse`, about which a user can do nothing.
  const child = spawn(process.execPath, ["--no-deprecation", RUNNER], {
    env: Object.fromEntries(Object.entries(process.env).filter(([name]) => INHERITED.test(name))),
    stdio: ["ignore", "pipe", "pipe", "ipc"],
    // Out of the terminal's process group: Ctrl-C must not stop it while the gateway finishes its requests.
    detached: true,
    windowsHide: true,
  });
  forEachLine(child.stdout, (line) => /^warning/i.test(line) && warn(line));
  forEachLine(child.stderr, warn);

  const ended = new Promise<string>((resolve) => {
    child.once("exit", (code, signal) => resolve(signal ?? `exit code ${code}`));
    child.on("error", (error) => child.pid === undefined && resolve(error.message));
  });
  const listening = new Promise<Listening>((resolve, reject) => {
    child.once("message", (report: RunReport) =>
      "port" in report ? resolve(report) : reject(new Error(report.failure)),
    );
    ended.then((how) => reject(new Error(`TiddlyWiki ended while starting (${how}).`)));
  });
  if (child.connected) child.send(order);

  async function stop(): Promise<void> {
    if (child.connected) child.disconnect();
    const deadline = setTimeout(() => child.kill("SIGKILL"), STOP_MS);
    await ended;
    clearTimeout(deadline);
  }

  return { pid: child.pid, listening, ended, stop };
}

function forEachLine(input: Readable | null, take: (line: string) => void): void {
  if (!input) return;
  createInterface({ input }).on("line", (coloured) => {
    const line = stripVTControlCharacters(coloured).trim();
    if (line !== "") take(line);
  });
}
