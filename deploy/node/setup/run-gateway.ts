import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import ipaddr from "ipaddr.js";
import { createSetupLink } from "../../../gateway/accounts/first-admin.ts";
import type { Config, ServerConfig, UpstreamConfig } from "../../../gateway/config/types.ts";
import type { Gate } from "../../../gateway/context.ts";
import type { DialTarget } from "../../../gateway/fetch/dial.ts";
import { fromLevel } from "../../../gateway/monitoring/log-level.ts";
import { openUpstream } from "../../../gateway/upstreams/open.ts";
import { withFolders } from "../folders/run-folders.ts";
import { keepHeapSmall } from "../heap.ts";
import { stderrLog } from "../log.ts";
import { startServer } from "../server.ts";
import { STOP_SIGNALS } from "../stop-signals.ts";
import { DiskFile } from "../wiki-file/disk.ts";
import { withGate } from "./with-gate.ts";

const LISTEN_FAULTS: Readonly<Record<string, string>> = {
  EADDRINUSE: "the port is in use by another program",
  EACCES: "this user may not open that port",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "the host name is unknown",
};

/** A slow wiki server does not hold up the start for longer. */
const NOTICE_WAIT_MS = 2000;

interface RunOptions {
  readonly onListening?: (gate: Gate) => Promise<void>;
  /** Wraps the dialler of the fetch proxy. */
  readonly reroute?: (dial: DialTarget) => DialTarget;
  /** Takes a free port if the config's is in use. */
  readonly mayChangePort?: boolean;
}

/** Serves until a signal comes. Then it finishes the requests in flight, and only after them stops the folders. */
export async function runGateway(config: Config, options: RunOptions = {}): Promise<void> {
  keepHeapSmall();
  if (!existsSync(config.server.dataDir)) await tryWikiFiles(config);
  return withFolders(config, { log: fromLevel(config.server.logLevel, stderrLog) }, (served) =>
    withGate(served, async (gate) => {
      const stopSignal = nextStopSignal();
      for (const upstream of served.upstreams) await openUpstream(upstream, gate).start?.();
      const server = await listen(gate, options).catch((error) => {
        throw explainListenFault(error, config.server);
      });
      try {
        await options.onListening?.(gate);
        await announce(gate, server.url);
        await stopSignal;
      } finally {
        await server.close();
      }
    }),
  );
}

/** A first start on a file that is no wiki should leave no data folder behind. */
async function tryWikiFiles({ upstreams, limits }: Config): Promise<void> {
  for (const upstream of upstreams) {
    if ("file" in upstream) await new DiskFile(upstream.file, limits.wikiFileBytes).read();
  }
}

async function listen({ config, platform: real }: Gate, { reroute, mayChangePort }: RunOptions) {
  const platform = reroute ? { ...real, dialTarget: reroute(real.dialTarget) } : real;
  try {
    return await startServer(config, platform);
  } catch (error) {
    if (!mayChangePort || (error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    const { host, port } = config.server.listen;
    platform.log("warn", `Port ${port} is in use, so another was taken.`);
    return startServer({ ...config, server: { ...config.server, listen: { host, port: 0 } } }, platform);
  }
}

/** The listeners stay, because under npm one Ctrl-C arrives twice and the second must not cut the stop short. */
function nextStopSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve);
  });
}

function explainListenFault(cause: NodeJS.ErrnoException, { listen }: ServerConfig): Error {
  const fault = LISTEN_FAULTS[cause.code ?? ""];
  if (fault === undefined) return cause;
  const advice = "Choose another with --listen HOST:PORT, or with listen under [server].";
  return new Error(`Cannot listen on port ${listen.port} of ${listen.host}: ${fault}. ${advice}`, { cause });
}

async function announce(gate: Gate, boundUrl: string): Promise<void> {
  const { publicUrl, dataDir } = gate.config.server;
  const localUrl = boundUrl.replace(/\/\/(0\.0\.0\.0|\[::\]):/, "//127.0.0.1:");
  const link = await createSetupLink(gate, publicUrl ?? localUrl);
  if (isPlainBeyondLoopback(boundUrl, publicUrl)) {
    gate.platform.log(
      "warn",
      "Plain HTTP beyond this machine: others on the network can read passwords and tiddlers. Put HTTPS in front, and set public_url.",
    );
  }
  const lines = [`Tiddlygate is running at ${localUrl}/${publicUrl ? ` for ${publicUrl}/` : ""}`];
  lines.push(`Its data is in ${dataDir}`);
  const notices = gate.config.upstreams.map((upstream) => noticeOf(upstream, gate));
  const inTime = await Promise.race([Promise.all(notices), sleep(NOTICE_WAIT_MS, undefined, { ref: false })]);
  if (inTime) lines.push(...inTime.flat());
  if (link)
    lines.push("", "There is no user yet. This link creates the first admin, and works once:", `  ${link}`);
  console.log(`\n${lines.join("\n")}\n`);
  if (inTime) return;
  for (const notice of notices) notice.then(([line]) => line && console.log(line));
}

/** A wiki's server may simply be started later. If it hangs, a stop does not wait for it. */
async function noticeOf(config: UpstreamConfig, gate: Gate): Promise<string[]> {
  const upstream = openUpstream(config, { ...gate, platform: { ...gate.platform, background() {} } });
  const notice = await upstream.notice?.().catch(() => undefined);
  return notice ? [`${config.name}: ${notice}`] : [];
}

function isPlainBeyondLoopback(boundUrl: string, publicUrl: string | undefined): boolean {
  if (publicUrl?.startsWith("https:")) return false;
  return [boundUrl, publicUrl ?? boundUrl].some((url) => {
    const host = new URL(url).hostname.replace(/^\[|\]$/g, "");
    return ipaddr.isValid(host) ? ipaddr.process(host).range() !== "loopback" : host !== "localhost";
  });
}
