import type { GateContext } from "../context.ts";
import { expectsPage } from "../http/navigation.ts";
import { problemPage } from "../pages/problem.tsx";
import { asProblem } from "./refusals.ts";

/** Answers a person with a page. For a script the refusal is thrown on, and becomes JSON. */
export function showRefusal(error: unknown, c: GateContext): Response | Promise<Response> {
  const problem = asProblem(error);
  if (expectsPage(c)) return problemPage(c, problem);
  throw problem;
}
