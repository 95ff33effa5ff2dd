interface Terms {
  /** How long a change made directly on the wiki server can go unseen. */
  readonly oldestMs: number;
  /** A check begins this long before it is due, so that a wiki in steady use keeps nobody waiting. */
  readonly leadMs: number;
}

export const LIST_TERMS: Terms = { oldestMs: 1900, leadMs: 700 };
export const SYSTEM_TERMS: Terms = { oldestMs: 59_000, leadMs: 5000 };

/** A Worker's clock stands still between calls, so two requests can disagree a little on the time. */
const CLOCK_SLACK_MS = 100;

/** When one kind of check was last made, and so when it is due. */
export class CheckTimes {
  readonly #terms: Terms;
  #startedAt = Number.NEGATIVE_INFINITY;

  constructor(terms: Terms) {
    this.#terms = terms;
  }

  isDue(now: number): boolean {
    return now - this.#startedAt >= this.#terms.oldestMs;
  }

  isDueSoon(now: number): boolean {
    return this.isDue(now + this.#terms.leadMs);
  }

  /** Then the clock has been set back, and the check's age is unknown. */
  liesAfter(now: number): boolean {
    return this.#startedAt > now + CLOCK_SLACK_MS;
  }

  made(startedAt: number): void {
    this.#startedAt = startedAt;
  }

  forget(): void {
    this.#startedAt = Number.NEGATIVE_INFINITY;
  }
}
