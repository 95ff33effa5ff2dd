/** An open page asks all day long, and is `patient`: on a slow server it makes do with an older copy. */
export type Patience = "prompt" | "patient";

interface Terms {
  /** How long a change made directly on the wiki server can go unseen. */
  readonly oldestMs: number;
  /** A check begins this long before it is due, so that a wiki in steady use keeps nobody waiting. */
  readonly leadMs: number;
  /** For the patient, a check lasts this many times as long as it took, up to `patientMs`. */
  readonly restFactor: number;
  readonly patientMs: number;
}

export const LIST_TERMS: Terms = { oldestMs: 1900, leadMs: 700, restFactor: 20, patientMs: 10_000 };
export const SYSTEM_TERMS: Terms = { oldestMs: 59_000, leadMs: 5000, restFactor: 100, patientMs: 600_000 };

/** When one kind of check was last made, and so when it is due. */
export class CheckTimes {
  readonly #terms: Terms;
  #startedAt = Number.NEGATIVE_INFINITY;
  #tookMs = 0;

  constructor(terms: Terms) {
    this.#terms = terms;
  }

  isDue(now: number, patience: Patience): boolean {
    const { oldestMs, restFactor, patientMs } = this.#terms;
    const restMs = patience === "patient" ? Math.min(restFactor * this.#tookMs, patientMs) : 0;
    return now - this.#startedAt >= Math.max(oldestMs, restMs);
  }

  isDueSoon(now: number, patience: Patience): boolean {
    return this.isDue(now + this.#terms.leadMs, patience);
  }

  made(startedAt: number, endedAt: number): void {
    this.#startedAt = startedAt;
    this.#tookMs = endedAt - startedAt;
  }

  forget(): void {
    this.#startedAt = Number.NEGATIVE_INFINITY;
  }
}
