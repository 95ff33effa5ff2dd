import type { Stored, Upstream } from "./upstream.ts";

/** As many connections as a Worker may have waiting. */
const AT_ONCE = 6;

/** Reads tiddlers a few at a time, and gives them in the order of their titles. */
export async function readEach(
  upstream: Upstream,
  titles: readonly string[],
): Promise<(Stored | undefined)[]> {
  const results: (Stored | undefined)[] = [];
  for (let start = 0; start < titles.length; start += AT_ONCE) {
    const group = titles.slice(start, start + AT_ONCE);
    results.push(...(await Promise.all(group.map((title) => upstream.read(title)))));
  }
  return results;
}
