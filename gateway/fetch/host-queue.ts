import { Problem } from "../http/problem.ts";
import type { Abort } from "./abort.ts";

/** As many as a browser opens to one host. */
const AT_ONCE = 6;
const MAX_WAITING = 1000;

/** Not Sets: one whose members change so fast keeps each, with all that it holds, until a full collection. */
interface Line {
  running: number;
  readonly waiting: (() => void)[];
}

type InTurn = <Result>(host: string, abort: Abort, work: () => Promise<Result>) => Promise<Result>;

/**
 * Runs a few pieces of work per host at once, and the rest in order of arrival.
 * An abort gives the place up at once: on Workers, the code of a request that has ended never runs again.
 */
export function createHostQueue(): InTurn {
  const lines = new Map<string, Line>();

  function advance(host: string, line: Line): void {
    while (line.running < AT_ONCE && line.waiting.length > 0) {
      line.running++;
      line.waiting.shift()?.();
    }
    if (line.running === 0) lines.delete(host);
  }

  return async (host, abort, work) => {
    const line = lines.get(host) ?? { running: 0, waiting: [] };
    if (line.waiting.length === MAX_WAITING) {
      throw new Problem(503, "target_busy", `${MAX_WAITING} requests are already waiting for ${host}.`);
    }
    lines.set(host, line);

    let start = () => {};
    const turn = new Promise<void>((resolve) => {
      start = resolve;
    });
    let hasLeft = false;
    const leave = () => {
      if (hasLeft) return;
      hasLeft = true;
      const position = line.waiting.indexOf(start);
      if (position < 0) line.running--;
      else line.waiting.splice(position, 1);
      advance(host, line);
    };
    line.waiting.push(start);
    abort.onAbort(leave);
    advance(host, line);
    await turn;
    return work().finally(leave);
  };
}
