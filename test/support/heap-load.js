// Run as a process of its own, since it tunes V8. It prints the MB of room for new objects after each phase.
import { setImmediate as nextTurn } from "node:timers/promises";
import { getHeapSpaceStatistics } from "node:v8";
import { keepHeapSmall } from "../../dist/deploy/node/heap.js";
import { tuneV8 } from "../../dist/deploy/node/tune-v8.js";

const BATCHES_ALIVE = 50;
const FURTHER_BATCHES = 2000;
const alive = [];

function youngMegabytes() {
  const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === "new_space");
  return Math.round((young.space_used_size + young.space_available_size) / 2 ** 20);
}

/** Makes objects that outlive a collection or two, as those of requests under way do. */
async function workUntil(isDone) {
  for (let batches = 0; !isDone(batches); batches++) {
    alive.push(Array.from({ length: 10_000 }, (_, index) => ({ index })));
    if (alive.length > BATCHES_ALIVE) alive.shift();
    await nextTurn();
  }
  console.log(youngMegabytes());
}

tuneV8();
keepHeapSmall();
await workUntil(() => youngMegabytes() > 2);
await workUntil((batches) => batches === FURTHER_BATCHES);
