import assert from "node:assert/strict";
import { cpuSecondsOf } from "./processes.js";
import { drive } from "./wrk.js";

const WARM_UP_SECONDS = 2;

/** Warms a server up and drives one row. The checks also wait until it has worked off what wrk left behind. */
export async function measureRow(stage, client, { work, check, steps, connections }, seconds) {
  const round = steps(stage, client);
  await check(stage, client);
  await drive(client, round, { connections, seconds: Math.min(WARM_UP_SECONDS, seconds) });
  await check(stage, client);
  const cpuBefore = cpuSecondsOf(stage.gateway);
  const { rate, rounds, bytes } = await drive(client, round, { connections, seconds });
  const cpuSeconds = cpuSecondsOf(stage.gateway) - cpuBefore;
  const { size } = await check(stage, client);
  assert(rounds >= 1, `${work}: ${client.url} finished no round. Give it more --seconds.`);
  // wrk takes a redirect for a success, and reading each reply in Lua would slow it down.
  assert(
    bytes >= 0.95 * size * Math.floor(rounds),
    `${work}: ${client.url} sent replies that are too short.`,
  );
  return { rate, cpuMs: (1000 * cpuSeconds) / rounds };
}
