import assert from "node:assert/strict";
import { logIn, peerClient } from "./client.js";
import { startCorsAnywhere, startNginx } from "./peers.js";
import { cpuSecondsOf, memoryOf } from "./processes.js";
import { startStage } from "./stage.js";
import { figure, printTable } from "./table.js";
import { drive } from "./wrk.js";

const MAX_MEMORY_MB = 250;
const WARM_UP_SECONDS = 2;

/** Drives each row on its peer and then on the gateway. Gives what fell short. */
export async function compareWithPeers(rows, seconds) {
  const stage = await startStage();
  const peers = { nginx: await startNginx(stage.wiki), "cors-anywhere": await startCorsAnywhere() };
  const user = await logIn(stage.gateway, stage.users[0]);
  const results = [];
  for (const row of rows) {
    console.error(`${row.work}...`);
    const theirs = await measure(stage, peerClient(peers[row.peer]), row, seconds);
    const ours = await measure(stage, user, row, seconds);
    results.push({ ...row, theirs, ours, ratio: ours.rate / theirs.rate });
  }
  printTable(results.map(describe));
  const { peak } = memoryOf(stage.gateway);
  console.log(`The gateway's peak memory (RSS): ${figure(peak)} MB, of ${MAX_MEMORY_MB} MB allowed.`);

  const missed = results.filter(({ ratio, floor }) => ratio < floor);
  const faults = missed.map(({ work, floor }) => `"${work}" is below its floor of ${floor}x.`);
  return peak < MAX_MEMORY_MB ? faults : [...faults, "The gateway took too much memory."];
}

/** The checks between the runs also wait until the server has worked off what wrk left behind. */
async function measure(stage, client, { work, check, steps, connections }, seconds) {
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

function describe({ work, peer, theirs, ours, ratio, floor, goal }) {
  const verdict = ratio >= goal ? "goal" : "floor";
  return {
    Work: work,
    Peer: peer,
    "Peer/s": figure(theirs.rate),
    "Gateway/s": figure(ours.rate),
    "CPU ms each": figure(ours.cpuMs),
    Ratio: `${figure(ratio)}x`,
    Floor: `${floor}x`,
    Goal: `${goal}x`,
    Reached: ratio >= floor ? verdict : "NEITHER",
  };
}
