import { sleep } from "../sleep.ts";

const TURN_MS = 20;

/** Await it between the steps of long work. Now and then it lets other requests run. */
export type Pause = () => Promise<void>;

/** Once `signal` aborts, a pause throws, so that nothing is read for a caller who has had their answer. */
export function createPause(signal?: AbortSignal): Pause {
  let resumedAt = performance.now();
  return async () => {
    if (performance.now() - resumedAt < TURN_MS) return;
    await sleep();
    signal?.throwIfAborted();
    resumedAt = performance.now();
  };
}

export async function mapInTurns<Given, Result>(
  values: readonly Given[],
  pause: Pause,
  convert: (value: Given) => Result,
): Promise<Awaited<Result>[]> {
  const results: Result[] = [];
  for (const value of values) {
    results.push(convert(value));
    await pause();
  }
  return Promise.all(results);
}
