import { logIn, peerClient } from "./client.js";
import { measureRow } from "./measure.js";
import { judgePeakMemory } from "./memory.js";
import { startCorsAnywhere, startNginx } from "./peers.js";
import { startStage } from "./stage.js";
import { figure, printTable } from "./table.js";

/** Drives each row on its peer and then on the gateway. Gives what fell short. */
export async function compareWithPeers(rows, seconds) {
  const stage = await startStage();
  const peers = { nginx: await startNginx(stage.wiki), "cors-anywhere": await startCorsAnywhere() };
  const user = await logIn(stage.gateway, stage.users[0]);
  const results = [];
  for (const row of rows) {
    console.error(`${row.work}...`);
    const [theirs, ours] = await measureInTurns(stage, [peerClient(peers[row.peer]), user], row, seconds);
    results.push({ ...row, theirs, ours, ratio: ours.rate / theirs.rate });
  }
  printTable(results.map(describe));

  const missed = results.filter(({ ratio, floor }) => ratio < floor);
  const faults = missed.map(({ work, floor }) => `"${work}" is below its floor of ${floor}x.`);
  return [...faults, ...judgePeakMemory(stage.gateway)];
}

/** A shared machine's pace drifts. Where a round is quick, short turns let both servers meet the same drift. */
async function measureInTurns(stage, clients, row, seconds) {
  const turns = Math.min(row.turns ?? 1, seconds);
  const means = clients.map(() => ({ rate: 0, cpuMs: 0 }));
  for (let turn = 0; turn < turns; turn++) {
    for (const [index, client] of clients.entries()) {
      const { rate, cpuMs } = await measureRow(stage, client, row, Math.round(seconds / turns));
      means[index].rate += rate / turns;
      means[index].cpuMs += cpuMs / turns;
    }
  }
  return means;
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
