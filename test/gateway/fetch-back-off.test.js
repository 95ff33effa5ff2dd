import { expect, test } from "vitest";
import { createBackOff } from "../../gateway/fetch/back-off.ts";

test("pauses for very long addresses push out older ones, and do not pile up in memory", () => {
  const backOff = createBackOff({ now: () => 0 });
  const hops = Array.from({ length: 40 }, (_, index) => ({
    url: new URL(`https://example.com/${index}/${"a".repeat(60_000)}`),
    added: {},
  }));
  for (const hop of hops) backOff.note(hop, { status: 503, headers: { "retry-after": "60" } });
  expect(() => backOff.check(hops.at(-1))).toThrow("asked for a pause");
  expect(() => backOff.check(hops[0])).not.toThrow();
});
