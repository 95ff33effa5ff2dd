// On a machine with much memory, V8 lets its heap grow to four times what is alive before it collects.
import { performance } from "node:perf_hooks";
import { getHeapSpaceStatistics, getHeapStatistics, type HeapSpaceInfo, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MEGABYTE } from "../../gateway/http/body.ts";
import { allowYoungGrowth, askForYoungRoomBack } from "./tune-v8.ts";

/** Collecting often would take a quarter of a busy proxy's time, so it is done while there is time to spare. */
const GROWTH_PERCENT = { busy: 70, calm: 15 };
const BUSY_SHARE = 0.7;
const SATURATED_SHARE = 0.9;
const RUSH_OVER_SECONDS = 10;
const CALM_YOUNG_BYTES = 8 * MEGABYTE;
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
  const fitYoungRoom = youngRoomFitter();
  setInterval(() => {
    const { utilization } = performance.eventLoopUtilization(since);
    since = performance.eventLoopUtilization();
    const wanted = GROWTH_PERCENT[utilization > BUSY_SHARE ? "busy" : "calm"];
    if (wanted !== percent) setFlagsFromString(`--heap-growing-percent=${wanted}`);
    percent = wanted;
    fitYoungRoom(utilization > SATURATED_SHARE);
  }, LOAD_EVERY_MS).unref();
  return () => percent;
}

/** New objects get more room during a rush, and lose it afterwards. The result is called once a second. */
function youngRoomFitter(): (isSaturated: boolean) => void {
  let saturatedSeconds = 0;
  let secondsSinceRush = 0;
  return (isSaturated) => {
    saturatedSeconds = isSaturated ? saturatedSeconds + 1 : 0;
    const isRush = saturatedSeconds > 1;
    secondsSinceRush = isRush ? 0 : secondsSinceRush + 1;
    const isLarge = (heapSpace("new_space")?.space_size ?? 0) > CALM_YOUNG_BYTES;
    allowYoungGrowth(isRush);
    askForYoungRoomBack(isLarge && secondsSinceRush > RUSH_OVER_SECONDS);
  };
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
