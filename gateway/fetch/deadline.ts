import { Problem } from "../http/problem.ts";

/** Fails with a 504 once the time is up, whether or not the work heeds its signal. Any failure aborts it. */
export async function withDeadline<Result>(
  ms: number,
  work: (signal: AbortSignal) => Promise<Result>,
): Promise<Result> {
  const controller = new AbortController();
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeUp = new Promise<never>((_, reject) => {
    const detail = `The target did not finish its reply within ${ms / 1000} s.`;
    timer = setTimeout(() => reject(new Problem(504, "target_timeout", detail)), ms);
  });
  try {
    return await Promise.race([work(controller.signal), timeUp]);
  } catch (error) {
    controller.abort();
    throw error;
  } finally {
    clearTimeout(timer);
  }
}
