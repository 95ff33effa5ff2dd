import { Response as WorkerResponse } from "miniflare";
import { inject } from "vitest";
import { migrate } from "../../gateway/storage/migrate.ts";
import { sendRequest } from "./http.js";
import { remoteDatabase } from "./worker-remote-database.js";
import { startWorkerd } from "./workerd.js";

const DATABASE_PATH = "/harness/database";

/** Runs the gateway in workerd, on a D1 database in the data folder. The other half is worker-entry.js. */
export async function launch({ config, toml, env, clock, logs, beside }) {
  const breaches = [];
  const { url, stop } = await startWorkerd({
    port: config.server.listen.port,
    modules: inject("workerModules"),
    d1Persist: beside ? undefined : config.server.dataDir,
    bindings: {
      TOML: toml,
      VARIABLES: env,
      DATABASE_PATH,
      SHARED_DATABASE: beside ? beside.url + DATABASE_PATH : "",
      PLAN: env.CLOUDFLARE_PLAN ?? "paid",
    },
    serviceBindings: {
      async HARNESS(request) {
        const news = await request.json();
        logs.push(...news.logs);
        breaches.push(...news.breaches);
        return WorkerResponse.json({ offset: clock.offset, port: Number(new URL(url).port) });
      },
    },
  });

  const database = remoteDatabase((body) => sendRequest(url, DATABASE_PATH, { method: "POST", body }));
  try {
    await migrate(database);
  } catch (error) {
    await stop();
    throw error;
  }
  return {
    url,
    database,
    async stop() {
      await stop();
      // The gateway may have caught the error, or the test may have expected some failure.
      if (breaches.length > 0)
        throw new Error(`Cloudflare would have refused: ${[...new Set(breaches)].join(" ")}`);
    },
  };
}
