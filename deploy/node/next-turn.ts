import { setImmediate } from "node:timers";

let coming: Promise<void> | undefined;

/**
 * Resolves once the event loop has read every socket that was ready. All who wait share one promise, so they go
 * through their next steps together. That takes much less time than it does in turn with the system calls.
 */
export function nextTurn(): Promise<void> {
  coming ??= new Promise((resolve) => {
    setImmediate(() => {
      coming = undefined;
      resolve();
    });
  });
  return coming;
}
