import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, closeSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { freePorts, isListening } from "../support/ports.js";

/** The unit of times in /proc, on every Linux. */
const TICK_SECONDS = 0.01;

const cleanUps = [];

export function atEnd(cleanUp) {
  cleanUps.push(cleanUp);
}

export async function stopEverything() {
  while (cleanUps.length > 0) await cleanUps.pop()();
}

export function makeFolder() {
  const folder = mkdtempSync(join(tmpdir(), "tiddlygate-bench-"));
  // Under root, nginx's workers are another user.
  chmodSync(folder, 0o755);
  atEnd(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Starts a server with its output in a file. `argumentsFor` is given a free port and a folder of its own. */
export async function startServer(program, argumentsFor) {
  const [port] = await freePorts(1);
  const folder = makeFolder();
  const logFile = join(folder, "output.log");
  const log = openSync(logFile, "a");
  const child = spawn(program, argumentsFor(port, folder), { cwd: folder, stdio: ["ignore", log, log] });
  closeSync(log);
  const closed = once(child, "close");
  atEnd(() => {
    child.kill();
    return closed;
  });
  while (!(await isListening(port))) {
    if (child.exitCode !== null || child.signalCode !== null) {
      throw new Error(`${program} did not start:\n${readFileSync(logFile, "utf8")}`);
    }
    await sleep(50);
  }
  return { url: `http://127.0.0.1:${port}`, pid: child.pid, folder };
}

/** Resident memory in MB, now and at its highest. */
export function memoryOf({ pid }) {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const read = (name) => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]) / 1024;
  return { now: read("VmRSS"), peak: read("VmHWM") };
}

export function cpuSecondsOf({ pid }) {
  const afterName = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ").at(-1);
  const [user, system] = afterName.split(" ").slice(11, 13).map(Number);
  return (user + system) * TICK_SECONDS;
}
