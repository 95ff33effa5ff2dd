import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { WebSocket } from "undici";

/** Samples the isolate's heap and buffers, garbage included, while `work` runs. Needs `inspectorPort`. */
export async function measureMemory(worker, work) {
  const inspector = new WebSocket(new URL("/core:user:", await worker.inspectorUrl()));
  await once(inspector, "open");
  let peak = 0;
  inspector.addEventListener("message", ({ data }) => {
    const { usedSize = 0, backingStorageSize = 0, embedderHeapUsedSize = 0 } = JSON.parse(data).result ?? {};
    peak = Math.max(peak, usedSize + backingStorageSize + embedderHeapUsedSize);
  });
  let id = 0;
  const sample = () => inspector.send(JSON.stringify({ id: ++id, method: "Runtime.getHeapUsage" }));
  const sampling = setInterval(sample, 20);
  try {
    const result = await work();
    for (let tries = 0; peak === 0 && tries < 100; tries++) await sleep(100);
    if (peak === 0) throw new Error("The inspector gave no figure.");
    return { result, peakMb: Math.round(peak / 2 ** 20) };
  } finally {
    clearInterval(sampling);
    inspector.close();
  }
}
