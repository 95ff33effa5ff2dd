import { expect, test } from "vitest";
import { CheckTimes, LIST_TERMS, SYSTEM_TERMS } from "../../../gateway/upstreams/check-times.ts";

test.each([
  ["a quick list", LIST_TERMS, 30, 1900, 1900],
  ["a slow list", LIST_TERMS, 300, 1900, 6000],
  ["a very slow list", LIST_TERMS, 3000, 1900, 10_000],
  ["a quick look at system tiddlers", SYSTEM_TERMS, 100, 59_000, 59_000],
  ["a very slow page", SYSTEM_TERMS, 9000, 59_000, 600_000],
])(
  "%s is due again in time, and later for an open page only if it is slow",
  (_, terms, took, prompt, patient) => {
    const times = new CheckTimes(terms);
    expect(times.isDue(0, "patient")).toBe(true);
    times.made(0, took);
    expect([times.isDue(prompt - 1, "prompt"), times.isDue(prompt, "prompt")]).toEqual([false, true]);
    expect([times.isDue(patient - 1, "patient"), times.isDue(patient, "patient")]).toEqual([false, true]);
  },
);
