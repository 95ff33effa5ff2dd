import type { Config } from "../../../gateway/config/types.ts";
import type { Gate } from "../../../gateway/context.ts";
import { fromLevel } from "../../../gateway/monitoring/log-level.ts";
import { stderrLog } from "../log.ts";
import { createNodePlatform } from "../platform.ts";

/** Opens the config's data folder for as long as `use` takes. */
export async function withGate<Result>(
  config: Config,
  use: (gate: Gate) => Promise<Result>,
): Promise<Result> {
  const { dataDir, logLevel } = config.server;
  const platform = await createNodePlatform({ dataDir, log: fromLevel(logLevel, stderrLog) });
  try {
    return await use({ config, platform });
  } finally {
    await platform.close();
  }
}
