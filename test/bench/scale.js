import { checkList, checkPage } from "./checks.js";
import { ask, listPath, logIn, peerClient, pollPath } from "./client.js";
import { measureRow } from "./measure.js";
import { memoryOf, stopEverything } from "./processes.js";
import { ROWS } from "./rows.js";
import { startStage } from "./stage.js";
import { figure, printTable } from "./table.js";
import { drive } from "./wrk.js";

const SAMPLES = 15;
const SECONDS = 20;

const SAVE = ROWS.find(({ name }) => name === "save");
const SERVER_SAVE = "The wiki server alone: a save, ms";
const SERVER_LIST = "The wiki server alone: its list, ms";
/** These are mostly or wholly the wiki server's time. Of a save, the gateway answers for its own CPU time. */
const NOT_JUDGED = [`${SAVE.work}, ms each`, SERVER_SAVE, SERVER_LIST];

/** Does the same at the usual size and at a multiple of it. Gives what of the gateway's grew faster than the wiki. */
export async function compareSizes(factor) {
  const usual = await measure(1);
  const large = await measure(factor);
  const rows = Object.keys(usual).map((name) => ({ name, growth: large[name] / usual[name] }));
  printTable(
    rows.map(({ name, growth }) => ({
      Measure: name,
      "Usual size": figure(usual[name]),
      [`${factor} times the size`]: figure(large[name]),
      Growth: `${figure(growth)}x`,
    })),
  );
  const outgrown = rows.filter(({ name, growth }) => growth > factor && !NOT_JUDGED.includes(name));
  return outgrown.map(({ name }) => `"${name}" grew more than ${factor} times.`);
}

async function measure(scale) {
  const stage = await startStage(scale);
  const clients = [];
  for (const user of stage.users) clients.push(await logIn(stage.gateway, user));
  const [first, ...others] = clients;
  const poll = (_, client) => ask(client, pollPath(client));

  async function medianMs(askers, check) {
    const times = [];
    for (const client of askers) times.push((await check(stage, client)).ms);
    return times.sort((one, other) => one - other)[Math.floor(times.length / 2)];
  }

  const results = {
    "The first page after a start, ms": await medianMs([first], checkPage),
    "Another user's first page, ms": await medianMs(others.slice(0, SAMPLES), checkPage),
    "Each user's first list, ms": await medianMs(clients, checkList),
    "Each user's first poll, ms": await medianMs(clients, poll),
  };
  // By wrk. This process takes so long to check a large page that each would find the gateway's copy out of date.
  for (const row of ROWS.filter(({ peer }) => peer === "nginx")) {
    const { rate, cpuMs } = await measureRow(stage, first, row, SECONDS);
    results[`${row.work}, ms each`] = 1000 / rate;
    if (row === SAVE) results["The gateway's CPU time in that, ms"] = cpuMs;
  }
  results["Peak memory (RSS), MB"] = memoryOf(stage.gateway).peak;
  Object.assign(results, await measureServerAlone(stage));
  await stopEverything();
  return results;
}

async function measureServerAlone(stage) {
  const client = peerClient(stage.wiki);
  const [save] = SAVE.steps(stage, client);
  async function msEach(step) {
    const { rate } = await drive(client, [step], { connections: 1, seconds: SECONDS / 2 });
    return 1000 / rate;
  }
  return { [SERVER_LIST]: await msEach({ path: listPath(client) }), [SERVER_SAVE]: await msEach(save) };
}
