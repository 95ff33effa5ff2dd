import { LRUCache } from "lru-cache";
import type { Platform } from "../platform.ts";

const MINUTE_MS = 60_000;
const MAX_COUNTERS = 10_000;

/** Counts a request under `key`. Once a minute has had more than `most`, it gives the headers for a 429. */
export function createMinuteCounter(
  platform: Platform,
): (key: string, most: number) => { "Retry-After": string } | undefined {
  const minutes = new LRUCache<string, { endsAt: number; count: number }>({ max: MAX_COUNTERS });

  return (key, most) => {
    const now = platform.now();
    let minute = minutes.get(key);
    if (minute === undefined || minute.endsAt <= now) {
      minute = { endsAt: now + MINUTE_MS, count: 0 };
      minutes.set(key, minute);
    }
    minute.count += 1;
    if (minute.count <= most) return undefined;
    return { "Retry-After": String(Math.ceil((minute.endsAt - now) / 1000)) };
  };
}
