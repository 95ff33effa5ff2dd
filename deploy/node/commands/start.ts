import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { suggest } from "../../../gateway/config/faults.ts";
import type { Gate } from "../../../gateway/context.ts";
import { openUpstream } from "../../../gateway/upstreams/open.ts";
import { type Flags, findConfigFile, loadConfigFile } from "../setup/load-config.ts";
import { demoCopyOf, type QuickStart, quickStartConfig, rememberQuickStart } from "../setup/quick-start.ts";
import { runGateway } from "../setup/run-gateway.ts";
import { withSampleSite } from "../setup/sample-site.ts";
import { readWikiSource } from "../setup/starter-config.ts";

/** What `tiddlygate` does when no command is named. */
export function addStart(program: Command): void {
  program
    .argument("[wiki]", "an HTML file, a wiki folder or a server's URL, to put behind a login with no config")
    // So that a mistyped command is named as such, whatever follows it.
    .allowExcessArguments()
    .action(async (wiki: string | undefined, flags: Flags) => {
      if (wiki !== undefined) return startWithoutConfig(readWikiArgument(program, wiki, flags), flags);
      const file = findConfigFile(flags);
      if (file === undefined) return startWithoutConfig("demo", flags);
      return runGateway(await loadConfigFile(file, flags));
    });
}

function readWikiArgument(program: Command, wiki: string, flags: Flags): QuickStart {
  if (/^\w+$/.test(wiki) && !existsSync(wiki)) {
    const commands = program.commands.map((command) => command.name());
    throw new Error(`There is no folder or command "${wiki}". ${suggest(wiki, commands)}`);
  }
  if (program.args.length > 1) throw new Error("Give one wiki. Put a path that has spaces in quotes.");
  if (flags.config !== undefined) throw new Error("Give either a wiki or --config, not both.");
  return readWikiSource(wiki);
}

async function startWithoutConfig(start: QuickStart, flags: Flags): Promise<void> {
  const config = await quickStartConfig(start, flags);
  async function onListening(gate: Gate): Promise<void> {
    await rememberQuickStart(start, flags);
    if (start !== "demo" && "url" in start) warnIfUnreachable(gate);
  }
  if (start !== "demo") return runGateway(config, { onListening });
  const mayChangePort = flags.listen === undefined && config.server.publicUrl === undefined;
  return withSampleSite(join(demoCopyOf(flags), "site"), (reroute) =>
    runGateway(config, { onListening, reroute, mayChangePort }),
  );
}

/** Not waited for, and not fatal: the wiki's server may simply be started later. */
function warnIfUnreachable(gate: Gate): void {
  for (const upstream of gate.config.upstreams.filter((candidate) => "url" in candidate)) {
    openUpstream(upstream, gate)
      .check()
      .catch((error: Error) => gate.platform.log("warn", error.message, { url: upstream.url }));
  }
}
