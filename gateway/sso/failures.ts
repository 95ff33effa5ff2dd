import { AuthorizationResponseError, ResponseBodyError, WWWAuthenticateChallengeError } from "openid-client";
import type { ProviderConfig } from "../config/types.ts";
import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";

const DEEPEST_CAUSE = 5;

export function unreachable({ label }: ProviderConfig, cause: unknown): Problem {
  const detail = `${label} cannot be reached just now. Try again later, or log in another way.`;
  return new Problem(502, "sso_unreachable", detail, { cause });
}

/** Whatever went wrong in talking to a provider, in words for the person who is waiting. */
export function providerProblem(provider: ProviderConfig, error: unknown): Problem {
  // The library wraps what the transport has thrown.
  const known = causesOf(error).find((cause) => cause instanceof Problem);
  if (known) return known;
  if (error instanceof AuthorizationResponseError) {
    const detail = `${provider.label} did not log you in (${codeOf(error)}).`;
    return new Problem(403, "sso_refused", detail, { cause: error });
  }
  const detail = `The answer from ${provider.label} could not be accepted. The gateway's log says why.`;
  return new Problem(502, "sso_failed", detail, { cause: error });
}

/** Tells the owner what the page does not: messages and codes, and never a token. */
export function logFailure(platform: Platform, provider: ProviderConfig, error: unknown): void {
  if (!(error instanceof Problem) || error.cause === undefined) return;
  const details = { provider: provider.name, code: error.code, cause: describe(error.cause) };
  platform.log("warn", "Single sign-on failed.", details);
}

function describe(error: unknown): string {
  return causesOf(error)
    .map((cause) => (isProtocolError(cause) ? `${cause.message} (${codeOf(cause)})` : cause.message))
    .join(": ");
}

type ProtocolError = AuthorizationResponseError | ResponseBodyError | WWWAuthenticateChallengeError;

function isProtocolError(error: Error): error is ProtocolError {
  return [AuthorizationResponseError, ResponseBodyError, WWWAuthenticateChallengeError].some(
    (kind) => error instanceof kind,
  );
}

/** The code comes from outside, so a sentence in its place is not repeated. */
function codeOf(error: ProtocolError): string {
  const code =
    error instanceof WWWAuthenticateChallengeError ? error.cause[0]?.parameters.error : error.error;
  return code !== undefined && /^\w{1,64}$/.test(code) ? code : "no reason given";
}

function causesOf(error: unknown): Error[] {
  const causes: Error[] = [];
  for (let cause = error; cause instanceof Error && causes.length < DEEPEST_CAUSE; cause = cause.cause) {
    causes.push(cause);
  }
  return causes;
}
