import { expect, test } from "vitest";
import { scrypt } from "../support/worker-crypto.js";
import { breaches, limitD1, withAllowance } from "../support/worker-limits.js";

const d1 = limitD1({ prepare: () => ({ bind: () => ({}) }), batch: () => [] });

test.each([
  ["bytes in a row", () => d1.prepare("?").bind("語".repeat(700_000))],
  ["bound values", () => d1.prepare("?").bind(...Array(101).fill(1))],
  ["bytes of SQL", () => d1.prepare(" ".repeat(100_001)).bind()],
  ["queries", () => d1.batch(Array(51).fill(d1.prepare("?").bind(1)))],
])("the harness refuses and records too many %s", (what, attempt) => {
  expect(() => withAllowance("free", attempt)).toThrow(what);
  expect(breaches.pop()).toContain(what);
});

test("the harness caps scrypt", () => {
  expect(() => scrypt("", "", 32, { N: 2 ** 17, r: 8, p: 2 }, () => {})).toThrow("Cloudflare");
});
