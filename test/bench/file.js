import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { closeSync, fdatasyncSync, openSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { TIDDLYWIKI } from "../support/tiddlywiki.js";
import { ask, logIn, pagePath, pollPath, save } from "./client.js";
import { makeTiddlers, prose } from "./content.js";
import { makeFolder, memoryOf, startServer } from "./processes.js";
import { importUsers, MAIN } from "./stage.js";
import { figure, printTable } from "./table.js";

const SAVES = 100;
const BETWEEN_SAVES_MS = 100;
const ACKNOWLEDGED_MS = 200;
const IN_FILE_MS = 2000;

const picture = (_, index) => ({
  title: `Photo ${index}`,
  type: "image/jpeg",
  text: randomBytes(375_000).toString("base64"),
});

/** Two ways to fill 50 MB. */
const CONTENTS = {
  "5,000 notes, 90 pictures": () => [...makeTiddlers(5000, []), ...Array.from({ length: 90 }, picture)],
  "44,000 notes": () => makeTiddlers(44_000, []),
};

/** Saves into one large HTML file, while a second user's page asks for news. */
export async function saveIntoFile() {
  const rows = [];
  const faults = [];
  for (const [name, make] of Object.entries(CONTENTS)) {
    const path = buildFile(make());
    const wholeMs = timeWholeWrite(path, readFileSync(path));
    const { times, inFileMs, peak } = await measure(path);
    const slowest = times.at(-1);
    rows.push({
      File: name,
      MB: figure(statSync(path).size / 2 ** 20),
      "Writing it whole, ms": figure(wholeMs),
      "Median save, ms": figure(times[SAVES / 2]),
      "Slowest save, ms": figure(slowest),
      "In the file after, ms": figure(inFileMs),
      "Peak RSS, MB": figure(peak),
    });
    if (slowest >= ACKNOWLEDGED_MS) faults.push(`${name}: a save took ${figure(slowest)} ms.`);
    if (inFileMs >= IN_FILE_MS) faults.push(`${name}: the file was current after ${figure(inFileMs)} ms.`);
  }
  printTable(rows);
  return faults;
}

function buildFile(tiddlers) {
  const folder = makeFolder();
  writeFileSync(join(folder, "tiddlers.json"), JSON.stringify(tiddlers));
  const empty = join(dirname(TIDDLYWIKI), "editions", "empty");
  const render = ["--render", "$:/core/save/all", "team.html", "text/plain"];
  execFileSync(process.execPath, [TIDDLYWIKI, empty, "--load", "tiddlers.json", "--output", ".", ...render], {
    cwd: folder,
  });
  return join(folder, "team.html");
}

/** The least that any saver of whole files has to wait for. */
function timeWholeWrite(path, bytes) {
  const started = performance.now();
  const descriptor = openSync(path, "w");
  writeFileSync(descriptor, bytes);
  fdatasyncSync(descriptor);
  closeSync(descriptor);
  return performance.now() - started;
}

async function measure(path) {
  const gateway = await startServer(process.execPath, (port, folder) => {
    importUsers(folder, ["writer", "reader"]);
    return [MAIN, path, "--listen", port];
  });
  const [writer, reader] = [await logIn(gateway, "writer"), await logIn(gateway, "reader")];
  for (const client of [writer, reader]) await ask(client, pagePath(client));

  const times = [];
  async function watch() {
    while (times.length < SAVES) await Promise.all([ask(reader, pollPath(reader)), sleep(1000)]);
  }
  async function write() {
    while (times.length < SAVES) {
      await sleep(BETWEEN_SAVES_MS);
      const { ms } = await save(writer, {
        title: `Note ${times.length}`,
        text: `save-${times.length} ${prose()}`,
      });
      times.push(ms);
    }
    const acknowledged = performance.now();
    while (!readFileSync(path).includes(`save-${SAVES - 1} `)) await sleep(50);
    return performance.now() - acknowledged;
  }
  const [inFileMs] = await Promise.all([write(), watch()]);
  return { times: times.sort((one, other) => one - other), inFileMs, peak: memoryOf(gateway).peak };
}
