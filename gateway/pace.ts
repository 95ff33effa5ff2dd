import { sleep } from "./sleep.ts";

const TURN_MS = 20;
const SLICE_LENGTH = 64 * 1024;

/** A cut before one of these leaves every entity, line end and character whole. */
const SAFE_CUT = /[^\w#;\n\udc00-\udfff]|$/g;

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
  values: Iterable<Given>,
  pause: Pause,
  convert: (value: Given) => Result | Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (const value of values) {
    results.push(await convert(value));
    await pause();
  }
  return results;
}

/** A long text in slices that are each a short turn's work. */
export function* slicesOf(text: string): Generator<string> {
  for (let start = 0; start < text.length; ) {
    SAFE_CUT.lastIndex = start + SLICE_LENGTH;
    const end = SAFE_CUT.exec(text)?.index ?? text.length;
    yield text.slice(start, end);
    start = end;
  }
}

export function* inGroups<Value>(values: readonly Value[], size: number): Generator<Value[]> {
  for (let start = 0; start < values.length; start += size) yield values.slice(start, start + size);
}
