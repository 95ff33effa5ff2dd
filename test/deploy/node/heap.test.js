import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "../../../scripts/run.js";

const GIVE_UP_MS = 150_000;

test("a rush gets more room for new objects, and no more as it goes on", { timeout: 180_000 }, async () => {
  const load = join(ROOT, "test/support/heap-load.js");
  const { stdout } = await promisify(execFile)(process.execPath, [load], { timeout: GIVE_UP_MS });
  const [, later] = stdout.split("\n").map(Number);
  expect(later).toBe(4);
});
