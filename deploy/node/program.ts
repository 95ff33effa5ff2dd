import { createRequire } from "node:module";
import { Command, InvalidArgumentError } from "commander";
import { readListenAddress } from "../../gateway/config/values.ts";
import { addAudit } from "./commands/audit.ts";
import { addBackup } from "./commands/backup.ts";
import { addCheck } from "./commands/check.ts";
import { addCloudflare } from "./commands/cloudflare.ts";
import { addExplain } from "./commands/explain.ts";
import { addInit } from "./commands/init.ts";
import { addServe } from "./commands/serve.ts";
import { addStart } from "./commands/start.ts";
import { addToken } from "./commands/token.ts";
import { addUser } from "./commands/user.ts";
import { DEFAULT_CONFIG } from "./setup/load-config.ts";

/** From dist/deploy/node. */
const { version } = createRequire(import.meta.url)("../../../package.json");

function parseListenFlag(written: string) {
  try {
    return readListenAddress(/^\d+$/.test(written) ? `127.0.0.1:${written}` : written);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

const program = new Command("tiddlygate")
  .description(
    `A login, rights per bag and a fetch proxy in front of TiddlyWiki.\nWith no argument it runs ${DEFAULT_CONFIG}, or a demo wiki if there is none.`,
  )
  .usage("[options] [wiki | command]")
  .version(version)
  .option("--config <file>", `the config (default: ${DEFAULT_CONFIG})`)
  .option("--data-dir <folder>", "where accounts are kept (default: the config's, or data)")
  .option(
    "--listen <host:port>",
    "where to serve (default: the config's, or 127.0.0.1:8080)",
    parseListenFlag,
  )
  .configureHelp({ showGlobalOptions: true })
  .helpCommand(true);

// `addStart` is last, or the commands would inherit its settings.
for (const add of [
  addServe,
  addInit,
  addCheck,
  addExplain,
  addUser,
  addToken,
  addAudit,
  addCloudflare,
  addBackup,
  addStart,
])
  add(program);

// A reader that has gone, such as `head`, is no reason to stop a server or print a stack.
for (const output of [process.stdout, process.stderr]) output.on("error", () => {});

try {
  await program.parseAsync();
} catch (error) {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
}
