import type { GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import { renderPage } from "./layout.tsx";

const TITLES: Readonly<Record<number, string>> = {
  401: "You need to log in",
  403: "No access",
  404: "Not found",
  410: "No longer available",
  502: "The wiki cannot be shown",
  504: "The wiki is taking too long",
};

/** A problem for a person to read, with the status and headers that a script would have got. */
export function problemPage(c: GateContext, problem: Problem): Response | Promise<Response> {
  return renderPage(
    c,
    { title: TITLES[problem.status] ?? "That did not work", problem },
    <>
      <p>{problem.message}</p>
      <p>
        <a href="/">Go to the front page</a>
      </p>
      <small>
        {problem.status} <code>{problem.code}</code>
        <br />
        Request <code>{c.var.requestId}</code>
      </small>
    </>,
  );
}
