import { setTimeout as sleep } from "node:timers/promises";

const LOOK_EVERY_MS = 10;

/** For shutting down, where looking now and then spares each request the cost of telling that it has ended. */
export async function waitUntil(isDone: () => boolean): Promise<void> {
  while (!isDone()) await sleep(LOOK_EVERY_MS);
}
