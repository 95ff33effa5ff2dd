import { AccountError } from "./errors.ts";

const WINDOW_MS = 15 * 60 * 1000;
const TRIES_PER_SOURCE = 10;
const TRIES_PER_TARGET = 10;
/** Less than a target's whole allowance, so that no one source can use it up. */
const MOST_CHARGED_PER_SOURCE = 5;

/** Checks wait in line for their slow hash, so few are let in. This also bounds the rows in a window. */
const CHECKS_AT_ONCE = 3;
/** One place is kept free, so that a flood of guesses at many names does not crowd out the owners. */
const CHECKS_AT_ONCE_FOR_STRANGERS = CHECKS_AT_ONCE - 1;
/** A check that takes longer died with its process, and counts as a wrong try. */
const CHECK_MS = 10_000;
const PAUSE_MS = 100;
const MOST_PAUSES = 150;

export interface Attempt {
  /** Who is trying: a network or a browser. */
  readonly source: string;
  /** What they are trying to get into. */
  readonly target: string;
  /** Whether the source has got into the target before. */
  readonly familiar?: boolean;
}

export interface RecordedAttempt extends Attempt {
  readonly id: number;
  readonly expiresAt: number;
  /** Once this has passed, the attempt is a wrong try. */
  readonly checkingUntil: number;
}

export interface AttemptStore {
  /** The unexpired attempts with this source or this target, oldest first. */
  related(attempt: Attempt, now: number): Promise<RecordedAttempt[]>;
  /** Gives an id above all earlier ones, or nothing if `atOnce` attempts are being checked. Drops expired ones. */
  claim(attempt: Omit<RecordedAttempt, "id">, atOnce: number, now: number): Promise<number | undefined>;
  markWrong(id: number): Promise<void>;
  withdraw(id: number): Promise<void>;
  /** Drops the wrong tries with both this source and this target. */
  forgive(attempt: Attempt, now: number): Promise<void>;
}

export interface Throttle {
  /** Runs `check` if the attempt is within its limits, and counts it as wrong unless it gives something. */
  guard<Result>(attempt: Attempt, check: () => Promise<Result | undefined>): Promise<Result | undefined>;
}

export function createThrottle(store: AttemptStore, now: () => number): Throttle {
  async function refuseIfSpent(attempt: Attempt): Promise<void> {
    const time = now();
    const wrong = (await store.related(attempt, time)).filter((other) => other.checkingUntil <= time);
    if (hasRoom(attempt, wrong)) return;
    const freeing = wrong.find((_, index) => hasRoom(attempt, wrong.slice(index + 1)));
    throw tooManyAttempts((freeing?.expiresAt ?? time) - time);
  }

  /** Records the attempt before it is checked, so that parallel guesses count against each other. */
  async function tryTurn(attempt: Attempt): Promise<number | undefined> {
    const time = now();
    const times = { expiresAt: time + WINDOW_MS, checkingUntil: time + CHECK_MS };
    const atOnce = attempt.familiar ? CHECKS_AT_ONCE : CHECKS_AT_ONCE_FOR_STRANGERS;
    const id = await store.claim({ ...attempt, ...times }, atOnce, time);
    if (id === undefined) return undefined;
    const earlier = (await store.related(attempt, time)).filter((other) => other.id < id);
    if (hasRoom(attempt, earlier)) return id;
    await store.withdraw(id);
    return undefined;
  }

  /** Attempts still being checked may turn out right, so those behind them wait rather than fail. */
  async function awaitTurn(attempt: Attempt): Promise<number> {
    for (let pauses = 0; pauses < MOST_PAUSES; pauses++) {
      await refuseIfSpent(attempt);
      const id = await tryTurn(attempt);
      if (id !== undefined) return id;
      await new Promise((resolve) => setTimeout(resolve, PAUSE_MS));
    }
    throw new AccountError("login_busy", "Too many people are logging in. Try again in a moment.", 5);
  }

  return {
    async guard(attempt, check) {
      const id = await awaitTurn(attempt);
      const result = await check().catch(async (error: unknown) => {
        await store.markWrong(id);
        throw error;
      });
      if (result === undefined) {
        await store.markWrong(id);
        return undefined;
      }
      await store.forgive(attempt, now());
      await store.withdraw(id);
      return result;
    },
  };
}

function hasRoom(attempt: Attempt, others: readonly Attempt[]): boolean {
  const fromSource = others.filter(({ source }) => source === attempt.source);
  if (fromSource.length >= TRIES_PER_SOURCE) return false;

  const charged = new Map<string, number>();
  for (const { source, target } of others) {
    if (target !== attempt.target) continue;
    charged.set(source, Math.min((charged.get(source) ?? 0) + 1, MOST_CHARGED_PER_SOURCE));
  }
  return [...charged.values()].reduce((sum, tries) => sum + tries, 0) < TRIES_PER_TARGET;
}

function tooManyAttempts(waitMs: number): AccountError {
  const minutes = Math.ceil(waitMs / 60_000);
  const wait = minutes > 1 ? `${minutes} minutes` : "a minute";
  const message = `Too many wrong tries. Try again in ${wait}.`;
  return new AccountError("too_many_attempts", message, Math.ceil(waitMs / 1000));
}
