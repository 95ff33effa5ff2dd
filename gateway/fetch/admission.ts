import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../http/body.ts";
import { createMinuteCounter } from "../http/per-minute.ts";
import type { Platform } from "../platform.ts";

const NEW_KEYS_PER_MINUTE = 250;

/**
 * Says whether a key that a cache lacks may go in. In a flood of addresses that nobody asks for again, each would
 * push out a useful reply and leave garbage that is slow to collect. So then a full cache waits for a second request.
 */
export function createAdmission(platform: Platform): (key: string, isFull: boolean) => boolean {
  const count = createMinuteCounter(platform);
  const turnedAway = new LRUCache<string, true>({
    max: 5000,
    maxSize: MEGABYTE,
    sizeCalculation: (_, key) => key.length,
  });

  return (key, isFull) => {
    const isFlood = count("new keys", NEW_KEYS_PER_MINUTE) !== undefined;
    if (!isFlood || !isFull || turnedAway.delete(key)) return true;
    turnedAway.set(key, true);
    return false;
  };
}
