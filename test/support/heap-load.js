// Run as a process of its own, since it tunes V8. It prints the MB of room for new objects after each phase.
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { getHeapSpaceStatistics } from "node:v8";
import { keepHeapSmall } from "../../dist/deploy/node/heap.js";
import { tuneV8 } from "../../dist/deploy/node/tune-v8.js";

const SMALL_MB = 8;
const BATCHES_ALIVE = 50;
const alive = [];

function youngMegabytes() {
  return getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space").space_size / 2 ** 20;
}

/** Makes objects that outlive a collection or two, as those of requests under way do. */
async function workUntil(isDone, pause) {
  while (!isDone()) {
    alive.push(Array.from({ length: 10_000 }, (_, index) => ({ index })));
    if (alive.length > BATCHES_ALIVE) alive.shift();
    await pause();
  }
  console.log(youngMegabytes());
}

tuneV8();
keepHeapSmall();
await workUntil(() => youngMegabytes() > SMALL_MB, nextTurn);
await workUntil(
  () => youngMegabytes() <= SMALL_MB,
  () => sleep(20),
);
