import { expect, test } from "vitest";
import { CheckTimes, LIST_TERMS, SYSTEM_TERMS } from "../../../gateway/upstreams/check-times.ts";

test.each([
  ["a list", LIST_TERMS, 1900],
  ["a look at system tiddlers", SYSTEM_TERMS, 59_000],
])("%s is due at first, and again in time", (_, terms, dueAt) => {
  const times = new CheckTimes(terms);
  expect(times.isDue(0)).toBe(true);
  times.made(0);
  expect([times.isDue(dueAt - 1), times.isDue(dueAt)]).toEqual([false, true]);
});
