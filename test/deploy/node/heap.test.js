import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { ROOT } from "../../../scripts/run.js";

const GIVE_UP_MS = 150_000;

test("memory that a rush took is given back while lighter work goes on", { timeout: 180_000 }, async () => {
  const load = join(ROOT, "test/support/heap-load.js");
  const { stdout } = await promisify(execFile)(process.execPath, [load], { timeout: GIVE_UP_MS });
  const [inRush, afterwards] = stdout.split("\n").map(Number);
  expect(afterwards).toBeLessThan(inRush);
});
