import { Problem } from "../http/problem.ts";
import { Abort } from "./abort.ts";

/** Fails with a 504 once the time is up, whether or not the work heeds an abort. Any failure aborts it. */
export async function withDeadline<Result>(
  ms: number,
  work: (abort: Abort) => Promise<Result>,
): Promise<Result> {
  const abort = new Abort();
  try {
    return await within(ms, work(abort));
  } catch (error) {
    abort.abort();
    throw error;
  }
}

/** Waits for work that goes on regardless, and fails with a 504 once what is left of `ms` has passed. */
export function within<Result>(ms: number, work: Promise<Result>, spentMs = 0): Promise<Result> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(timeIsUp(ms)), Math.max(0, Math.ceil(ms - spentMs)));
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/** Resolves when the work has ended in any way. Whoever keeps this does not keep the result in memory. */
export function ending(work: Promise<unknown>): Promise<void> {
  const nothing = () => {};
  return work.then(nothing, nothing);
}

function timeIsUp(ms: number): Problem {
  return new Problem(504, "target_timeout", `The target did not finish its reply within ${ms / 1000} s.`);
}
