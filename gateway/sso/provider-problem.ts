import { AuthorizationResponseError, ResponseBodyError, WWWAuthenticateChallengeError } from "openid-client";
import type { ProviderConfig } from "../config/types.ts";
import { Problem } from "../http/problem.ts";
import { causesOf } from "./failures.ts";

type ProtocolError = AuthorizationResponseError | ResponseBodyError | WWWAuthenticateChallengeError;

/** Whatever went wrong in talking to a provider, in words for the person who is waiting. */
export function providerProblem(provider: ProviderConfig, error: unknown): Problem {
  const causes = causesOf(error);
  // The library wraps what the transport has thrown.
  const known = causes.find((cause) => cause instanceof Problem);
  if (known) return known;
  const cause = new Error(causes.map(describe).join(": "));
  if (error instanceof AuthorizationResponseError) {
    const detail = `${provider.label} did not log you in (${codeOf(error)}).`;
    return new Problem(403, "sso_refused", detail, { cause });
  }
  const detail = `The answer from ${provider.label} could not be accepted. The gateway's log says why.`;
  return new Problem(502, "sso_failed", detail, { cause });
}

function describe(error: Error): string {
  return isProtocolError(error) ? `${error.message} (${codeOf(error)})` : error.message;
}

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
