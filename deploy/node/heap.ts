// On a machine with much memory, V8 lets its heap grow to four times what is alive before it collects.
import { performance } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MEGABYTE } from "../../gateway/http/body.ts";

/** Collecting often would take a quarter of a busy proxy's time, so it is done while there is time to spare. */
const GROWTH_PERCENT = { busy: 70, calm: 20 };
const BUSY_SHARE = 0.7;
const LOOK_EVERY_MS = 1000;
const SLACK_BYTES = 8 * MEGABYTE;

/** Trades a little time for memory. It affects the whole process, so only the command calls it. */
export function keepHeapSmall(): void {
  for (const look of [limitGrowth(), collectLargeObjects()]) setInterval(look, LOOK_EVERY_MS).unref();
}

function limitGrowth(): () => void {
  let since = performance.eventLoopUtilization();
  let percent = 0;
  return () => {
    const { utilization } = performance.eventLoopUtilization(since);
    since = performance.eventLoopUtilization();
    const wanted = GROWTH_PERCENT[utilization > BUSY_SHARE ? "busy" : "calm"];
    if (wanted !== percent) setFlagsFromString(`--heap-growing-percent=${wanted}`);
    percent = wanted;
  };
}

/** Reading a wiki leaves several copies of its core, and V8 would let them lie until the next reading. */
function collectLargeObjects(): () => void {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  let alive = largeObjectBytes();
  return () => {
    const now = largeObjectBytes();
    alive = Math.min(alive, now);
    if (now < 1.5 * alive + SLACK_BYTES) return;
    collect();
    alive = largeObjectBytes();
  };
}

function largeObjectBytes(): number {
  const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === "large_object_space");
  return space?.space_used_size ?? 0;
}
