import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "undici";

/**
 * Samples the isolate's live heap and buffers while `work` runs. Needs `inspectorPort`.
 * Garbage is collected first: local workerd has no limit to press it, so how much lies about is chance.
 */
export async function measureMemory(worker, work) {
  const inspector = new WebSocket(new URL("/core:user:", await worker.inspectorUrl()));
  await once(inspector, "open");
  const waiting = new Map();
  inspector.addEventListener("message", ({ data }) => {
    const { id, result } = JSON.parse(data);
    waiting.get(id)?.(result);
  });
  function ask(method) {
    const id = waiting.size + 1;
    inspector.send(JSON.stringify({ id, method }));
    return new Promise((resolve) => waiting.set(id, resolve));
  }

  let peak = 0;
  async function sample() {
    await ask("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize = 0, embedderHeapUsedSize = 0 } = await ask("Runtime.getHeapUsage");
    peak = Math.max(peak, usedSize + backingStorageSize + embedderHeapUsedSize);
  }

  async function keepSampling() {
    while (inspector.readyState === WebSocket.OPEN) {
      await sample();
      await sleep(20);
    }
  }

  try {
    // An idle isolate never gets round to collecting, so the last sample is not waited for.
    const result = await Promise.race([work(), keepSampling()]);
    if (peak === 0) throw new Error("The inspector gave no figure.");
    return { result, peakMb: Math.round(peak / 2 ** 20) };
  } finally {
    inspector.close();
  }
}
