import { setTimeout as pause } from "node:timers/promises";
import { expect, test } from "vitest";
import { createThrottle } from "../../auth/throttle.ts";
import { attemptStore } from "../../gateway/storage/attempts.ts";
import { MINUTE, openTestAccounts } from "./support.js";

/** Each try goes through a throttle of its own, as if it had reached another instance. */
async function openThrottle() {
  const accounts = await openTestAccounts();
  const checks = { running: 0, mostAtOnce: 0 };
  const guard = (attempt, check) =>
    createThrottle(attemptStore(accounts.database), accounts.now).guard(attempt, check);

  async function attempt(source, target, right = false) {
    const check = async () => {
      checks.mostAtOnce = Math.max(checks.mostAtOnce, ++checks.running);
      await pause(2);
      checks.running--;
      return right ? "in" : undefined;
    };
    return guard({ source, target }, check).then(
      (result) => result ?? "wrong",
      (error) => error.code,
    );
  }
  return { ...accounts, checks, guard, attempt };
}

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, index) => make(index)));
const countOf = (results, wanted) => results.filter((result) => result === wanted).length;

test.each([
  ["one source at one target", () => ["mallory", "alice"]],
  ["one source at many targets", (index) => ["mallory", `user ${index}`]],
  ["many sources at one target", (index) => [`bot ${index}`, "alice"]],
])("of 40 parallel guesses by %s, ten are checked, two at a time", async (_, pair) => {
  const { attempt, checks, rows } = await openThrottle();
  const results = await times(40, (index) => attempt(...pair(index)));
  expect([countOf(results, "wrong"), countOf(results, "too_many_attempts")]).toEqual([10, 30]);
  expect(checks.mostAtOnce).toBeLessThanOrEqual(2);
  expect(await rows("login_attempts")).toHaveLength(10);
});

test("a class that logs in at once from one address all get in", async () => {
  const { attempt, rows } = await openThrottle();
  const results = await times(30, (index) => attempt("school", `pupil ${index}`, true));
  expect(countOf(results, "in")).toBe(30);
  expect(await rows("login_attempts")).toEqual([]);
});

test("one source cannot use up a target", async () => {
  const { attempt } = await openThrottle();
  await times(20, () => attempt("mallory", "alice"));
  expect(await attempt("hotel", "alice")).toBe("wrong");
  expect(await attempt("hotel", "alice", true)).toBe("in");
  expect(await attempt("mallory", "alice", true)).toBe("too_many_attempts");
});

test("getting in forgives one's own typos, but no guess at others", async () => {
  const { attempt } = await openThrottle();
  await times(6, () => attempt("home", "alice"));
  await times(3, () => attempt("home", "mallory"));
  expect(await attempt("home", "mallory", true)).toBe("in");
  expect(countOf(await times(6, () => attempt("home", "alice")), "wrong")).toBe(4);
});

test("the wait that a refusal names is exact, refusals do not lengthen it, and old tries are dropped", async () => {
  const { attempt, guard, advanceClock, rows } = await openThrottle();
  await times(10, () => attempt("mallory", "alice"));
  advanceClock(5 * MINUTE);
  await expect(guard({ source: "mallory", target: "alice" })).rejects.toMatchObject({
    retryAfterSeconds: 600,
  });
  advanceClock(10 * MINUTE - 1);
  expect(await attempt("mallory", "alice")).toBe("too_many_attempts");
  advanceClock(1);
  expect(await attempt("mallory", "alice")).toBe("wrong");
  expect(await rows("login_attempts")).toHaveLength(1);
});

test("checks that never finish hold up no familiar source, and strangers not for good", async () => {
  const { attempt, guard, advanceClock } = await openThrottle();
  const hang = (index) =>
    new Promise((started) =>
      guard({ source: `${index}`, target: "bob" }, () => new Promise(() => started())),
    );
  await times(2, hang);
  expect(await guard({ source: "laptop", target: "bob", familiar: true }, async () => "in")).toBe("in");
  const waiting = attempt("home", "alice", true);
  advanceClock(MINUTE);
  expect(await waiting).toBe("in");
});
