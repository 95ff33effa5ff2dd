import type { Command } from "commander";
import { type Flags, findConfigFile, loadConfigFile, noConfigError } from "../setup/load-config.ts";
import { runGateway } from "../setup/run-gateway.ts";

export function addServe(program: Command): void {
  program
    .command("serve")
    .description("run the gateway that the config describes")
    .action(async () => {
      const flags = program.opts<Flags>();
      const file = findConfigFile(flags);
      if (file === undefined) throw noConfigError(flags);
      await runGateway(await loadConfigFile(file, flags));
    });
}
