import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { eventually, makeWiki } from "../deploy/node/cli/support.js";
import { outcome } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { runCommand, SLOW, wikiConfig } from "./support.js";

const SAVES_BEFORE_KILL = fc.sample(fc.integer({ min: 20, max: 50 }), { seed: 9, numRuns: 2 });

/** Each gives the tiddler of one writer's next save. */
const WRITERS = [
  () => ({ title: "Minutes" }),
  () => ({ title: "Plain", type: "text/plain" }),
  (number) => ({ title: `Note ${number}` }),
  () => ({ title: "Draft of 'Minutes'", "draft.of": "Minutes" }),
];

const textOf = (number) => `${number}${" words".repeat(2000)}`;

async function startServer() {
  const { url, stop } = await startTiddlyWiki();
  onTestFinished(stop);
  return { url };
}

test.for([
  ["a wiki server", startServer],
  ["a wiki folder", async () => ({ folder: await makeWiki() })],
])("kill -9 amid saves to %s loses none that was acknowledged", SLOW, async ([, start]) => {
  const { ann, kill, restart } = await runCommand(wikiConfig(await start()));
  const acknowledged = [];
  let sent = 0;

  /** The locks of a killed gateway are still there, and the first saves must get past them unaided. */
  async function saveUntilKilled(count) {
    const done = WRITERS.map(() => 0);
    let killed;
    const write = async (next, writer) => {
      while (!killed) {
        const number = ++sent;
        const tiddler = { ...next(number), text: textOf(number) };
        const response = await ann
          .put(tiddler)
          .catch((error) => (killed ? undefined : Promise.reject(error)));
        if (!response) return;
        expect(outcome(response)).toBe("204");
        acknowledged.push({ ...tiddler, number });
        done[writer] += 1;
        // Those that no lock holds up would make thousands of saves meanwhile.
        if (done[writer] === 1) await eventually(() => expect(done).not.toContain(0));
        if (done.reduce((sum, saves) => sum + saves) >= count) killed ??= kill();
      }
    };
    await Promise.all(WRITERS.map(write));
  }

  for (const count of SAVES_BEFORE_KILL) {
    await saveUntilKilled(count);
    await restart();
    for (const title of new Set(acknowledged.map((save) => save.title))) {
      const saves = acknowledged.filter((save) => save.title === title);
      // A later save may have been carried out without its reply.
      const { text } = await ann.read(title);
      const number = Number.parseInt(text, 10);
      expect(number, title).toBeGreaterThanOrEqual(saves.at(-1).number);
      expect(text).toBe(textOf(number));
      if (saves[0]["draft.of"]) continue;
      const versions = await (await ann.request(`${ann.pathOf(title)}/revisions`)).json();
      expect(versions.map((version) => version.text)).toEqual(
        expect.arrayContaining(saves.map((save) => save.text)),
      );
    }
  }
});
