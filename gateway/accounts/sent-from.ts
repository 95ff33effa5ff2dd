import type { GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";

/**
 * A wiki shares the origin, and a password manager may fill a form in a tiddler. A token in the page would not
 * help, since over plain HTTP wikitext can read the page. But it can only drop `Referer`, never choose it.
 * A `path` that ends in a slash stands for every page below it.
 */
export function demandSentFrom(c: GateContext, path: string): void {
  const referer = c.req.header("referer");
  // Every browser puts Origin on a POST.
  if (referer === undefined && c.req.header("origin") === undefined) return;
  const sender = referer !== undefined && URL.canParse(referer) ? new URL(referer).pathname : "";
  if (path.endsWith("/") ? sender.startsWith(path) : sender === path) return;
  throw new Problem(
    403,
    "wrong_page",
    `The form was not sent from ${path}. If it was, your browser or a proxy removes the Referer header.`,
  );
}
