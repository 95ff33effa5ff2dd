import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { checkFetch, checkList, checkPage, checkSaveThenPage, checkTiddler } from "./checks.js";
import { ask, logIn, pollPath, save } from "./client.js";
import { prose } from "./content.js";
import { judgePeakMemory } from "./memory.js";
import { memoryOf } from "./processes.js";
import { ROWS } from "./rows.js";
import { startStage } from "./stage.js";
import { figure, printTable } from "./table.js";
import { drive } from "./wrk.js";

const PERIODS = 10;
const SAMPLES_PER_PERIOD = 30;
/** Memory rises and falls between collections, so it counts as flat within this factor. */
const FLAT = 1.1;

const RUSH_ROWS = ROWS.filter(({ connections }) => connections > 1);
const RUSH_SECONDS = 10;

/** Each runs in a loop of its own, as one user after another, with a pause in ms between turns. */
const LOADS = [
  { pause: 1000, act: checkPage },
  { pause: 3000, act: checkSaveThenPage },
  { pause: 200, act: checkList },
  { pause: 5, act: checkTiddler },
  { pause: 50, act: (_, client) => ask(client, pollPath(client)) },
  { pause: 500, act: (_, client, turn) => save(client, { title: `Task ${turn % 50}`, text: prose() }) },
  { pause: 2000, act: ({ gateway }, { user }) => logIn(gateway, user) },
  { pause: 10, act: (stage, client) => checkFetch(stage, client) },
  { pause: 10, act: (stage, client, turn) => checkFetch(stage, client, `/data?id=${turn}`) },
  // Past the gateway. A system tiddler changed there makes it read the server's whole page again.
  { pause: 5000, act: ({ wiki }, _, turn) => wiki.put({ title: `Inbox ${turn % 10}`, text: prose() }) },
  {
    pause: 120_000,
    act: ({ wiki }, _, turn) => wiki.put({ title: "$:/SiteSubtitle", text: `Week ${turn}` }),
  },
  { pause: 20_000, act: rush },
];

/** Leaves the gateway no idle time, which is when it takes the most memory. */
function rush(stage, client, turn) {
  const { steps, connections } = RUSH_ROWS[turn % RUSH_ROWS.length];
  return drive(client, steps(stage, client), { connections, seconds: RUSH_SECONDS });
}

/** Runs a mixed load. Gives its errors, and says so if memory is too high or still grows once the caches are full. */
export async function soak(minutes) {
  const stage = await startStage();
  const clients = [];
  for (const user of stage.users) clients.push(await logIn(stage.gateway, user));
  const end = new AbortController();
  setMaxListeners(LOADS.length, end.signal);
  const tally = { turns: 0, errors: [], signal: end.signal };
  const loops = LOADS.map((load) => repeat(load, stage, clients, tally));

  const periods = [];
  for (let period = 1; period <= PERIODS; period++) {
    const memory = await meanMemory(stage.gateway, (minutes * 60_000) / PERIODS);
    const minute = figure((minutes * period) / PERIODS);
    console.error(`Minute ${minute}: ${figure(memory)} MB, ${tally.errors.length} errors`);
    periods.push({ minute, memory, turns: tally.turns, errors: tally.errors.length });
  }
  end.abort();
  await Promise.all(loops);

  printTable(
    periods.map(({ minute, memory, turns, errors }) => ({
      Minute: minute,
      "Turns so far": turns,
      "Errors so far": errors,
      "Mean RSS, MB": figure(memory),
    })),
  );
  const memories = periods.map(({ memory }) => memory);
  const growth = mean(memories.slice(-3)) / mean(memories.slice(2, 5));
  console.log(`The last three periods took ${figure(growth)} times the memory of the third to fifth.`);
  const faults = [...new Set(tally.errors), ...judgePeakMemory(stage.gateway)];
  return growth <= FLAT ? faults : [...faults, "Memory is not flat."];
}

async function repeat({ pause, act }, stage, clients, tally) {
  for (let turn = 0; !tally.signal.aborted; turn++) {
    await act(stage, clients[turn % clients.length], turn).catch((error) => tally.errors.push(error.message));
    tally.turns++;
    await sleep(pause, undefined, { signal: tally.signal }).catch(() => {});
  }
}

async function meanMemory(server, ms) {
  const samples = [];
  while (samples.length < SAMPLES_PER_PERIOD) {
    await sleep(ms / SAMPLES_PER_PERIOD);
    samples.push(memoryOf(server).now);
  }
  return mean(samples);
}

function mean(numbers) {
  return numbers.reduce((sum, number) => sum + number) / numbers.length;
}
