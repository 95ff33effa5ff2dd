/** The child process that serves one wiki folder with stock TiddlyWiki. */
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { STOP_SIGNALS } from "../stop-signals.ts";
import { holdWrites } from "./hold-writes.ts";
import { lockFolder } from "./lock.ts";
import type { Listening, RunOrder, RunReport } from "./messages.ts";
import { listen, type Running } from "./stock.ts";

/** How long to keep trying a disk that refuses writes before giving up on them. */
const FLUSH_MS = 30_000;
const POLL_MS = 10;

let running: Running | undefined;

async function run(order: RunOrder): Promise<Listening> {
  if (!order.readOnly) await lockFolder(order.folder);
  running = await listen(order);
  const { server, syncer, files } = running;
  if (syncer) holdWrites(server, syncer);
  else if (!order.readOnly)
    throw new Error("The wiki has disabled the filesystem plugin, so it would save nothing.");
  // The gateway closes its own idle connections. Closing them from this end could cross a request.
  server.keepAliveTimeout = 0;
  return { port: (server.address() as AddressInfo).port, findings: files.findings() };
}

async function stop(): Promise<never> {
  running?.server.close();
  const syncer = running?.syncer;
  const deadline = Date.now() + FLUSH_MS;
  const isWriting = () => syncer !== undefined && (syncer.numTasksInProgress > 0 || syncer.isDirty());
  while (isWriting() && Date.now() < deadline) await sleep(POLL_MS);
  if (!isWriting()) process.exit(0);
  console.error("Some changes could not be written to the folder.");
  process.exit(1);
}

function report(outcome: RunReport): void {
  process.send?.(outcome, (unsent: Error | null) => {
    if (unsent || "failure" in outcome) stop();
  });
}

// The channel closes when the gateway asks for a stop, and also when it is killed outright.
for (const event of ["disconnect", ...STOP_SIGNALS]) process.on(event, stop);
// Once the gateway is gone, a log line must not end the process in the middle of a write.
for (const output of [process.stdout, process.stderr]) output.on("error", () => {});

process.once("message", (order: RunOrder) => {
  run(order).then(report, (error: unknown) =>
    report({ failure: error instanceof Error ? error.message : String(error) }),
  );
});
