// On a machine with much memory, V8 lets its heap grow to four times what is alive before it collects.
import { performance } from "node:perf_hooks";
import { getHeapSpaceStatistics, getHeapStatistics, type HeapSpaceInfo, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MEGABYTE } from "../../gateway/http/body.ts";
import { allowYoungGrowth } from "./tune-v8.ts";

/** Collecting often would take a quarter of a busy proxy's time, so it is done while there is time to spare. */
const GROWTH_PERCENT = { busy: 50, calm: 15 };
const BUSY_SHARE = 0.7;
/** New objects then get 4 MB, held twice. With less, a busy gateway is slower. With more, it is no faster. */
const YOUNG_BYTES_ABOVE = 3 * MEGABYTE;
const SURVIVOR_LENGTH = 4096;
const MOST_SURVIVORS = 400;
const LOAD_EVERY_MS = 1000;
const BULK_EVERY_MS = 200;

/** Trades a little time for memory. It affects the whole process, so only the command calls it. */
export function keepHeapSmall(): void {
  collectBulk(limitGrowth());
}

/** Gives the percentage by which the heap may grow at present. */
function limitGrowth(): () => number {
  let since = performance.eventLoopUtilization();
  let percent = Number.POSITIVE_INFINITY;
  setInterval(() => {
    const { utilization } = performance.eventLoopUtilization(since);
    since = performance.eventLoopUtilization();
    const isBusy = utilization > BUSY_SHARE;
    const wanted = GROWTH_PERCENT[isBusy ? "busy" : "calm"];
    if (wanted !== percent) setFlagsFromString(`--heap-growing-percent=${wanted}`);
    percent = wanted;
    if (isBusy) widenYoungRoom();
  }, LOAD_EVERY_MS).unref();
  return () => percent;
}

/** A running V8 cannot be told how much room to give new objects, so it is fed survivors until it has enough. */
function widenYoungRoom(): void {
  if (hasYoungRoom()) return;
  allowYoungGrowth(true);
  const survivors: number[][] = [];
  while (!hasYoungRoom() && survivors.length < MOST_SURVIVORS) survivors.push(new Array(SURVIVOR_LENGTH));
  allowYoungGrowth(false);
}

function hasYoungRoom(): boolean {
  const young = heapSpace("new_space");
  return !young || young.space_used_size + young.space_available_size > YOUNG_BYTES_ABOVE;
}

/** V8 lets dead buffers and long strings lie beyond that limit, and malloc then keeps the room that they took. */
function collectBulk(growthPercent: () => number): void {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  let alive = bulkBytes();
  setInterval(() => {
    const now = bulkBytes();
    alive = Math.min(alive, now);
    if (now - alive < (getHeapStatistics().used_heap_size * growthPercent()) / 100) return;
    collect();
    alive = bulkBytes();
  }, BULK_EVERY_MS).unref();
}

function bulkBytes(): number {
  return (heapSpace("large_object_space")?.space_used_size ?? 0) + getHeapStatistics().external_memory;
}

function heapSpace(name: string): HeapSpaceInfo | undefined {
  return getHeapSpaceStatistics().find(({ space_name }) => space_name === name);
}
