/**
 * An AbortController that makes its signal only for those who ask. On Node 20 each signal has a shape of its
 * own, which keeps the reply in memory until a full collection. That costs a quarter of a fetch.
 */
export class Abort {
  readonly #listeners: (() => void)[] = [];
  #isAborted = false;
  #signal: AbortSignal | undefined;

  /** Calls the listener at once if it is too late to wait. */
  readonly onAbort = (listener: () => void): void => {
    if (this.#isAborted) listener();
    else this.#listeners.push(listener);
  };

  get signal(): AbortSignal {
    if (this.#signal === undefined) {
      const controller = new AbortController();
      this.onAbort(() => controller.abort());
      this.#signal = controller.signal;
    }
    return this.#signal;
  }

  abort(): void {
    this.#isAborted = true;
    for (const listener of this.#listeners.splice(0)) listener();
  }
}
