import type { GateContext } from "../context.ts";
import type { Platform } from "../platform.ts";
import { Problem } from "./problem.ts";

/** Turns whatever a request threw into a Problem, and logs those that are no fault of the caller's. */
export function toProblem(error: unknown, platform: Platform, requestId?: string): Problem {
  const problem =
    error instanceof Problem
      ? error
      : new Problem(500, "internal_error", "The gateway failed. Its log says why.", { cause: error });
  if (problem.status >= 500) {
    const level = problem === error ? "warn" : "error";
    platform.log(level, problem.message, { code: problem.code, cause: describeCause(problem), requestId });
  }
  return problem;
}

export function problemResponse(c: GateContext, problem: Problem): Response {
  const { status, code, message: detail } = problem;
  const body = { title: code.replaceAll("_", " "), status, code, detail, requestId: c.get("requestId") };
  return c.body(JSON.stringify(body), status, {
    ...problem.headers,
    "Content-Type": "application/problem+json",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
    "X-Gate-Error": code,
  });
}

function describeCause({ cause, status }: Problem): string | undefined {
  if (!(cause instanceof Error)) return undefined;
  return status === 500 ? cause.stack : cause.message;
}
