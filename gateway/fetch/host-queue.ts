import { Problem } from "../http/problem.ts";

/** As many as a browser opens to one host. */
const AT_ONCE = 6;
const MAX_WAITING = 1000;

interface Line {
  readonly running: Set<() => void>;
  readonly waiting: Set<() => void>;
}

type InTurn = <Result>(host: string, signal: AbortSignal, work: () => Promise<Result>) => Promise<Result>;

/**
 * Runs a few pieces of work per host at once, and the rest in order of arrival.
 * An abort gives the place up at once: on Workers, the code of a request that has ended never runs again.
 */
export function createHostQueue(): InTurn {
  const lines = new Map<string, Line>();

  function advance(host: string, { running, waiting }: Line): void {
    for (const start of waiting) {
      if (running.size === AT_ONCE) break;
      waiting.delete(start);
      running.add(start);
      start();
    }
    if (running.size === 0) lines.delete(host);
  }

  return async (host, signal, work) => {
    const line = lines.get(host) ?? { running: new Set(), waiting: new Set() };
    if (line.waiting.size === MAX_WAITING) {
      throw new Problem(503, "target_busy", `${MAX_WAITING} requests are already waiting for ${host}.`);
    }
    lines.set(host, line);

    let start = () => {};
    const turn = new Promise<void>((resolve) => {
      start = resolve;
    });
    const leave = () => {
      if (line.waiting.delete(start) || line.running.delete(start)) advance(host, line);
    };
    signal.addEventListener("abort", leave);
    line.waiting.add(start);
    advance(host, line);
    await turn;
    return work().finally(leave);
  };
}
