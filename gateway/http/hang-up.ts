import type { GateContext } from "../context.ts";
import type { Platform } from "../platform.ts";
import { toProblem } from "./answer-error.ts";
import { streamFrom } from "./stream-from.ts";

/**
 * Once a reply has begun, only a dropped connection can tell the client that it is not whole. The failure goes
 * to the log as any other does. `explain` can say whose it is.
 */
export function hangUpOnFailure(
  c: GateContext,
  platform: Platform,
  body: ReadableStream<Uint8Array>,
  explain = (error: unknown) => error,
): ReadableStream<Uint8Array> {
  if (!platform.hangUp) return body;
  const reader = body.getReader();
  async function next(): Promise<IteratorResult<Uint8Array>> {
    try {
      return await reader.read();
    } catch (error) {
      toProblem(explain(error), platform, c.get("requestId"));
      if (!platform.hangUp?.(c)) throw error;
      return { done: true, value: undefined };
    }
  }
  return streamFrom({ next }, () => reader.cancel());
}
