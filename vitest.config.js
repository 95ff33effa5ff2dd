import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { defineConfig } from "vitest/config";

/** The gateway's HTTP tests are those that use the harness. They are one suite, run on both runtimes. */
const HTTP_TESTS = readdirSync(join(import.meta.dirname, "test/gateway"), { recursive: true })
  .map((name) => `test/gateway/${name.replaceAll("\\", "/")}`)
  .filter((path) => path.endsWith(".test.js"))
  .filter((path) => readFileSync(join(import.meta.dirname, path), "utf8").includes("support/gateway.js"));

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
