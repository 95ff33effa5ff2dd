import { createNodePlatform } from "../../deploy/node/platform.ts";
import { startServer } from "../../deploy/node/server.ts";

/** Runs the gateway in this process. */
export async function launch({ config, clock, logs }) {
  const log = (level, message, details) => logs.push({ level, message, details });
  const platform = await createNodePlatform({ dataDir: config.server.dataDir, log });
  const server = await startServer(config, { ...platform, now: () => Date.now() + clock.offset });
  return {
    url: server.url,
    database: platform.database,
    async stop() {
      await server.close();
      await platform.close();
    },
  };
}
