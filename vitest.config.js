import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { defineConfig } from "vitest/config";

const HARNESS = join(import.meta.dirname, "test/support/gateway.js");

/** Whether a test imports the harness, itself or through a helper. */
function usesHarness(file, seen = new Set()) {
  if (file === HARNESS) return true;
  if (seen.has(file) || !existsSync(file)) return false;
  seen.add(file);
  const imports = [...readFileSync(file, "utf8").matchAll(/from "(\.[^"]*\.js)"/g)];
  return imports.some(([, path]) => usesHarness(join(dirname(file), path), seen));
}

/** The gateway's HTTP tests are one suite, run on both runtimes. */
const HTTP_TESTS = readdirSync(join(import.meta.dirname, "test/gateway"), { recursive: true })
  .map((name) => `test/gateway/${name.replaceAll("\\", "/")}`)
  .filter((path) => path.endsWith(".test.js") && usesHarness(join(import.meta.dirname, path)));

const timeouts = { testTimeout: 60_000, hookTimeout: 60_000 };

export default defineConfig({
  test: {
    projects: [
      {
        test: { ...timeouts, name: "node", include: ["test/**/*.test.js"], env: { GATEWAY_RUNTIME: "node" } },
      },
      {
        test: {
          ...timeouts,
          name: "workerd",
          include: HTTP_TESTS,
          env: { GATEWAY_RUNTIME: "workerd" },
          globalSetup: "test/support/bundle-worker.js",
        },
      },
    ],
  },
});
