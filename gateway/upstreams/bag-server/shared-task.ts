import type { Platform } from "../../platform.ts";

/** Work that many requests need at once. It runs one at a time, and they share each result. */
export class SharedTask<Result> {
  readonly #platform: Platform;
  readonly #work: () => Promise<Result>;
  #running: Promise<unknown> = Promise.resolve();
  #waiting: Promise<Result> | undefined;
  #last: { readonly result: Result; readonly at: number } | undefined;

  constructor(platform: Platform, work: () => Promise<Result>) {
    this.#platform = platform;
    this.#work = work;
  }

  /** The result of a run that begins after this call, so that it knows of every write before. */
  fresh(): Promise<Result> {
    if (this.#waiting) return this.#waiting;
    const run = this.#running.then(async () => {
      this.#waiting = undefined;
      const at = this.#platform.now();
      try {
        const result = await this.#work();
        this.#last = { result, at };
        return result;
      } catch (error) {
        this.#last = undefined;
        throw error;
      }
    });
    this.#waiting = run;
    this.#running = run.catch(() => {});
    // Other requests wait for this too, so it must outlive the one that began it.
    this.#platform.background(this.#running);
    return run;
  }

  async recent(oldestMs: number): Promise<Result> {
    const last = this.#last;
    return last && this.#platform.now() - last.at < oldestMs ? last.result : this.fresh();
  }
}
