import { Hono, type MiddlewareHandler } from "hono";
import { factorRoutes } from "./accounts/factors/routes.ts";
import { identify } from "./accounts/identify.ts";
import { manageRoutes } from "./accounts/manage/routes.ts";
import { accountRoutes } from "./accounts/routes.ts";
import { METRICS_PATH } from "./accounts/token-caller.ts";
import { verify } from "./accounts/verify.ts";
import { searchAudit } from "./audit/page.ts";
import { auditRefusals } from "./audit/refusals.ts";
import type { Config } from "./config/types.ts";
import type { Gate, GateEnv } from "./context.ts";
import { fetchRoutes } from "./fetch/routes.ts";
import { problemResponse, toProblem } from "./http/answer-error.ts";
import { readClient } from "./http/client.ts";
import { Problem } from "./http/problem.ts";
import { fromLevel } from "./monitoring/log-level.ts";
import { createMetrics } from "./monitoring/metrics.ts";
import { answerMetrics } from "./monitoring/metrics-route.ts";
import { observeRequests } from "./monitoring/observe.ts";
import { assetRoutes } from "./pages/asset-routes.ts";
import { ADMIN_AUDIT_PATH } from "./pages/paths.ts";
import type { Platform } from "./platform.ts";
import { pluginFile } from "./plugin-file.ts";
import { ssoRoutes } from "./sso/routes.ts";
import { migrate } from "./storage/migrate.ts";
import { wikiRoutes } from "./wiki/routes.ts";

/**
 * The whole service as a Hono app.
 *
 * @example
 * const gateway = createGateway(parseConfig(toml, process.env), await createNodePlatform({ dataDir: "data" }));
 * serve(gateway);
 */
export function createGateway(config: Config, runtime: Platform): Hono<GateEnv> {
  const platform = { ...runtime, log: fromLevel(config.server.logLevel, runtime.log) };
  const metrics = createMetrics();
  const gate: Gate = { config, platform, metrics };
  const app = new Hono<GateEnv>();

  app.use(observeRequests(platform.log, metrics));
  app.get("/_gate/health", (c) => c.json({ status: "ok" }, 200, { "Cache-Control": "no-store" }));
  app.get("/_gate/plugin.json", pluginFile);
  app.use(migrateOnce(platform), readClient(gate), auditRefusals(gate), identify(gate));
  app.get(METRICS_PATH, answerMetrics(metrics));
  app.all("/_gate/verify", verify);
  app.route("/", assetRoutes());
  app.route("/", accountRoutes(gate));
  app.route("/", factorRoutes(gate));
  app.on(["GET", "POST"], ADMIN_AUDIT_PATH, searchAudit(gate));
  app.route("/", manageRoutes(gate));
  app.route("/", ssoRoutes(gate));
  app.route("/", fetchRoutes(gate));
  app.all("/_gate/*", () => {
    throw new Problem(404, "not_found", "The gateway has no such route.");
  });
  app.route("/", wikiRoutes(gate));

  app.onError((error, c) => problemResponse(c, toProblem(error, platform, c.get("requestId"))));
  return app;
}

/** A Worker can do no I/O before its first request, so that request brings the schema up to date. */
function migrateOnce(platform: Platform): MiddlewareHandler {
  let isMigrated = false;
  return (_, next) => {
    if (isMigrated) return next();
    return migrate(platform.database).then(() => {
      isMigrated = true;
      return next();
    });
  };
}
