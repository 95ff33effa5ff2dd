import type { Command } from "commander";
import type { UpstreamConfig } from "../../../gateway/config/types.ts";
import type { Gate } from "../../../gateway/context.ts";
import { openUpstream } from "../../../gateway/upstreams/open.ts";
import { refuseNewerDatabase } from "../database.ts";
import { superviseFolder } from "../folders/supervise.ts";
import { requireCurrentConfig } from "../setup/current-config.ts";
import type { Flags } from "../setup/load-config.ts";
import { withGate } from "../setup/with-gate.ts";
import { readWorkerConfig } from "./cloudflare/worker-config.ts";
import { withScratchFolder } from "./scratch-folder.ts";

export function addCheck(program: Command): void {
  program
    .command("check")
    .description("validate the config and try each upstream")
    .option("--cloudflare", "instead, name what cannot work in a Cloudflare Worker")
    .action(async ({ cloudflare }: { cloudflare?: boolean }) => {
      if (cloudflare) return checkForCloudflare(program.opts<Flags>());
      const config = await requireCurrentConfig(program.opts<Flags>());
      console.log("The config is valid.");
      refuseNewerDatabase(config.server.dataDir);
      // A check run as root must not leave a data folder that the service's own user cannot open.
      await withScratchFolder((dataDir) =>
        withGate({ ...config, server: { ...config.server, dataDir } }, checkUpstreams),
      );
    });
}

/** No upstream is tried: what this machine reaches says nothing of what a Worker does. */
async function checkForCloudflare(flags: Flags): Promise<void> {
  const { unset } = await readWorkerConfig(flags);
  console.log("The config can work on Cloudflare.");
  if (unset.length > 0)
    console.log(`These secrets are not set here, and were not checked: ${unset.join(", ")}.`);
}

async function checkUpstreams(gate: Gate): Promise<void> {
  const failures: string[] = [];
  for (const upstream of gate.config.upstreams) {
    try {
      console.log(`upstreams.${upstream.name}: ${await describe(upstream, gate)}`);
    } catch (error) {
      failures.push(`  upstreams.${upstream.name}: ${(error as Error).message}`);
    }
  }
  if (failures.length > 0) throw new Error(`Not every upstream works:\n${failures.join("\n")}`);
}

async function describe(upstream: UpstreamConfig, gate: Gate): Promise<string> {
  if (!("folder" in upstream)) return openUpstream(upstream, gate).check();
  const server = await superviseFolder(upstream, { log: gate.platform.log, readOnly: true });
  try {
    const opened = openUpstream(server.upstream, gate);
    await opened.check();
    const { version, path, isOwn } = server.release;
    const notes = [
      isOwn ? `It is run by its own TiddlyWiki ${version}, in ${path}.` : undefined,
      await opened.notice?.(),
      ...server.findings,
    ];
    const lines = [
      `TiddlyWiki runs the folder ${upstream.folder}`,
      ...notes.filter((note) => note !== undefined),
    ];
    return lines.join("\n  ");
  } finally {
    await server.stop();
  }
}
