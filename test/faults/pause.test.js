import { expect, onTestFinished, test } from "vitest";
import { sleep } from "../../gateway/sleep.ts";
import { startFaultyFront } from "../support/faulty-front.js";
import { outcome } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { runCommand, SLOW, wikiConfig } from "./support.js";

/** Longer than a lock's lease. */
const PAUSE_MS = 7000;

const textWith = (first, last) => `${first}\nb\nc\nd\n${last}`;

/** A gateway whose first save has got as far as its `method` request, which is held up until `letThrough`. */
async function startStalledSave(method) {
  const upstream = await startTiddlyWiki({ tiddlers: [{ title: "Plan", text: textWith("a", "e") }] });
  onTestFinished(upstream.stop);
  const front = await startFaultyFront(upstream.url);
  onTestFinished(front.stop);
  const gateway = await runCommand(wikiConfig({ url: front.url }));
  const { revision } = await gateway.ann.read("Plan");
  const save = (client, text) =>
    client.put({ title: "Plan", text }, { "X-Gate-Base": revision }).then(outcome);

  let letThrough;
  const reached = new Promise((resolve) => {
    front.fault = (request) => {
      if (request.method !== method || !request.url.endsWith("/Plan")) return false;
      front.fault = undefined;
      return new Promise((answer) => {
        letThrough = () => answer(false);
        resolve();
      });
    };
  });
  const first = save(gateway.ann, textWith("first", "e"));
  await reached;
  return {
    ...gateway,
    upstream,
    first,
    letThrough,
    saveSecond: (client) => save(client, textWith("a", "second")),
  };
}

test("a gateway that is paused during two saves of one title loses neither", SLOW, async () => {
  const { ann, upstream, first, saveSecond, signal, letThrough } = await startStalledSave("PUT");
  const second = saveSecond(ann);
  await sleep(300);
  signal("SIGSTOP");
  await sleep(PAUSE_MS);
  signal("SIGCONT");
  await sleep(500);
  letThrough();
  expect(await Promise.all([first, second])).toEqual(["204", "200"]);
  expect((await upstream.get("Plan")).text).toBe(textWith("first", "second"));
});

test.for([
  ["reads", "GET"],
  ["writes", "PUT"],
])("an instance that is paused while it %s erases no save of another instance", SLOW, async ([, method]) => {
  const { upstream, first, saveSecond, signal, letThrough, startAnother } = await startStalledSave(method);
  signal("SIGSTOP");
  const other = await startAnother();
  expect(await saveSecond(other)).toBe("204");
  letThrough();
  await sleep(300);
  signal("SIGCONT");
  expect(await first).toBe("200");
  expect((await upstream.get("Plan")).text).toBe(textWith("first", "second"));
  expect((await other.read("Plan")).text).toBe(textWith("first", "second"));
});
