import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { requireProgram } from "../../scripts/programs.js";
import { ROOT } from "../../scripts/run.js";

/** Repeats a round of requests. Throws on any socket error, and on any status from 400 up. */
export async function drive(client, steps, { connections, seconds }) {
  const { stdout } = await promisify(execFile)(requireProgram("wrk"), [
    ...["--threads", 1, "--connections", connections, "--duration", seconds, "--timeout", 60],
    ...["--script", join(ROOT, "test/bench/rounds.lua")],
    ...Object.entries(client.headers).flatMap(([name, value]) => ["--header", `${name}: ${value}`]),
    ...[client.url, "--", Date.now()],
    ...steps.flatMap(({ method = "GET", path, body = "" }) => [method, path, body]),
  ]);
  const [requests, microseconds, bytes, failed] = /RESULT (.*)/.exec(stdout)[1].split(" ").map(Number);
  if (failed > 0) throw new Error(`${failed} requests failed:\n${stdout}`);
  const rounds = requests / steps.length;
  return { rounds, bytes, rate: rounds / (microseconds / 1e6) };
}
