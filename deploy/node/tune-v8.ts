import { executionAsyncResource } from "node:async_hooks";
import { setFlagsFromString } from "node:v8";

const kept: object[] = [];

/** It affects the whole process, so only the command calls it, before anything else runs. */
export function tuneV8(): void {
  // undici parses HTTP in WebAssembly. Optimising that code takes 60 MB, and saves no time that can be measured.
  setFlagsFromString("--no-wasm-tier-up");
  setFlagsFromString("--no-wasm-dynamic-tiering");
  // While a cache fills, V8 would learn that replies last, and then keep each until a full collection.
  setFlagsFromString("--no-allocation-site-pretenuring");
  allowYoungGrowth(false);
  keepTicksFast();
}

/** V8 doubles its room for new objects whenever enough has survived there, up to 32 MB, and keeps it. */
export function allowYoungGrowth(isAllowed: boolean): void {
  setFlagsFromString(`--semi-space-growth-factor=${isAllowed ? 2 : 1}`);
}

/**
 * `process.nextTick` makes an object for each call. A full collection that finds none alive drops their shape,
 * and from then on V8 builds each one six times as slowly. A request takes several, so one is kept for good.
 */
function keepTicksFast(): void {
  process.nextTick(() => kept.push(executionAsyncResource()));
}
