import { Response as WorkerResponse } from "miniflare";
import { inject } from "vitest";
import { migrate } from "../../gateway/storage/migrate.ts";
import { sendRequest } from "./http.js";
import { startWorkerd } from "./workerd.js";

const DATABASE_PATH = "/harness/database";

/** Runs the gateway in workerd, on a D1 database in the data folder. The other half is worker-entry.js. */
export async function launch({ config, toml, env, clock, logs }) {
  const { url, stop } = await startWorkerd({
    port: config.server.listen.port,
    modules: inject("workerModules"),
    d1Persist: config.server.dataDir,
    bindings: { TOML: toml, VARIABLES: env, DATABASE_PATH },
    serviceBindings: {
      async HARNESS(request) {
        logs.push(...(await request.json()));
        return WorkerResponse.json({ offset: clock.offset, port: Number(new URL(url).port) });
      },
    },
  });

  const remote = (method) => async (argument) => {
    const body = JSON.stringify({ method, argument });
    const reply = await sendRequest(url, DATABASE_PATH, { method: "POST", body });
    if (!reply.ok) throw new Error(`The Worker failed: ${await reply.text()}`);
    const { rows, error } = await reply.json();
    if (error) throw new Error(error);
    return rows;
  };
  const database = { query: remote("query"), batch: remote("batch") };
  try {
    await migrate(database);
  } catch (error) {
    await stop();
    throw error;
  }
  return { url, database, stop };
}
