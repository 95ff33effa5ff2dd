// On a machine with much memory, V8 lets its heap grow to four times what is alive before it collects.
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { MEGABYTE } from "../../gateway/http/body.ts";

/** With much less, collecting takes a quarter of a busy proxy's time. */
const GROWTH_PERCENT = 70;
const LOOK_EVERY_MS = 1000;
const SLACK_BYTES = 8 * MEGABYTE;

/** Trades a little time for memory. It affects the whole process, so only the command calls it. */
export function keepHeapSmall(): void {
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");

  // Reading a wiki leaves several copies of its core, and V8 would let them lie until the next reading.
  let alive = largeObjectBytes();
  setInterval(() => {
    const now = largeObjectBytes();
    alive = Math.min(alive, now);
    if (now < 1.5 * alive + SLACK_BYTES) return;
    collect();
    alive = largeObjectBytes();
  }, LOOK_EVERY_MS).unref();
}

function largeObjectBytes(): number {
  const space = getHeapSpaceStatistics().find(({ space_name }) => space_name === "large_object_space");
  return space?.space_used_size ?? 0;
}
