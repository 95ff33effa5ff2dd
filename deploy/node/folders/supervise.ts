import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { FolderUpstream, ServerUpstream } from "../../../gateway/config/types.ts";
import type { Platform } from "../../../gateway/platform.ts";
import { findTiddlyWiki, type Release } from "./find-tiddlywiki.ts";
import { launchRunner } from "./launch.ts";
import { assertWikiFolder } from "./wiki-folder.ts";

const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 30_000;
/** A runner that has served this long has recovered, and its next restart is quick again. */
const HEALTHY_MS = 10_000;

export interface FolderOptions {
  readonly log: Platform["log"];
  /** For commands that only look, and may run beside a server. */
  readonly readOnly?: boolean;
}

interface SupervisedFolder {
  readonly upstream: ServerUpstream;
  readonly release: Release;
  /** A line for each file that its owner should look at, as of the start. */
  readonly findings: readonly string[];
  /** Resolves once its writes are in their files and the process has ended. */
  stop(): Promise<void>;
}

/** Serves a wiki folder on loopback, and starts it again at the same address whenever it dies. */
export async function superviseFolder(
  upstream: FolderUpstream,
  options: FolderOptions,
): Promise<SupervisedFolder> {
  const { name, folder } = upstream;
  const { log, readOnly = false } = options;
  await assertWikiFolder(folder);
  const release = findTiddlyWiki(folder);
  const credentials = { username: randomBytes(8).toString("hex"), password: randomBytes(32).toString("hex") };
  const stopping = new AbortController();
  const launch = (port: number) =>
    launchRunner({ folder, tiddlyWiki: release.path, port, readOnly, ...credentials }, (line) =>
      log("warn", line, { upstream: name }),
    );

  let runner = launch(0);
  const { port, findings } = await runner.listening.catch(async (cause: Error) => {
    await runner.stop();
    throw new Error(`Cannot run the wiki folder ${folder}. ${cause.message}`, { cause });
  });

  /** Resolves when the current runner has ended, with why, and with how long it served. */
  async function watch(): Promise<{ cause: string; servedMs: number }> {
    try {
      await runner.listening;
    } catch (error) {
      await runner.stop();
      return { cause: (error as Error).message, servedMs: 0 };
    }
    const since = Date.now();
    if (!readOnly) log("info", "TiddlyWiki is running", { upstream: name, pid: runner.pid, port });
    return { cause: await runner.ended, servedMs: Date.now() - since };
  }

  async function keepRunning(): Promise<void> {
    for (let delayMs = FIRST_DELAY_MS; ; delayMs = Math.min(delayMs * 2, LONGEST_DELAY_MS)) {
      const { cause, servedMs } = await watch();
      if (stopping.signal.aborted) return;
      if (servedMs >= HEALTHY_MS) delayMs = FIRST_DELAY_MS;
      log("error", "TiddlyWiki stopped and will be started again", { upstream: name, cause, delayMs });
      await sleep(delayMs, undefined, { signal: stopping.signal }).catch(() => {});
      if (stopping.signal.aborted) return;
      runner = launch(port);
    }
  }

  const supervision = keepRunning();
  return {
    upstream: {
      name,
      type: "tiddlywiki",
      url: `http://127.0.0.1:${port}/`,
      headers: {},
      isFolder: true,
      ...credentials,
    },
    release,
    findings,
    async stop() {
      stopping.abort();
      await Promise.all([runner.stop(), supervision]);
    },
  };
}
