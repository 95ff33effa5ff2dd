import { expect, test, vi } from "vitest";
import { Abort } from "../../gateway/fetch/abort.ts";

test("listeners and the signal learn of an abort once", () => {
  const abort = new Abort();
  const listener = vi.fn();
  abort.onAbort(listener);
  const { signal } = abort;
  signal.addEventListener("abort", listener);
  expect(signal.aborted).toBe(false);
  abort.abort();
  abort.abort();
  expect(listener).toHaveBeenCalledTimes(2);
  expect(abort.signal).toBe(signal);
});

test("whoever comes too late learns of it at once", () => {
  const abort = new Abort();
  abort.abort();
  const listener = vi.fn();
  abort.onAbort(listener);
  expect(listener).toHaveBeenCalledOnce();
  expect(abort.signal.aborted).toBe(true);
});
