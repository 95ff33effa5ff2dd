import type { ProviderConfig } from "../config/types.ts";
import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";

const DEEPEST_CAUSE = 5;

export function unreachable({ label }: ProviderConfig, cause: unknown): Problem {
  const detail = `${label} cannot be reached just now. Try again later, or log in another way.`;
  return new Problem(502, "sso_unreachable", detail, { cause });
}

/** Tells the owner what the page does not: messages and codes, and never a token. */
export function logFailure(platform: Platform, provider: ProviderConfig, error: unknown): void {
  if (!(error instanceof Problem) || error.cause === undefined) return;
  const messages = causesOf(error.cause).map(({ message }) => message);
  const details = { provider: provider.name, code: error.code, cause: messages.join(": ") };
  platform.log("warn", "Single sign-on failed.", details);
}

export function causesOf(error: unknown): Error[] {
  const causes: Error[] = [];
  for (let cause = error; cause instanceof Error && causes.length < DEEPEST_CAUSE; cause = cause.cause) {
    causes.push(cause);
  }
  return causes;
}
