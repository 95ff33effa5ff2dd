import { env } from "cloudflare:workers";
import { type ExecutionContext, Hono } from "hono";
import { parseConfig } from "../../gateway/config/parse.ts";
import type { GateEnv } from "../../gateway/context.ts";
import { createGateway } from "../../gateway/create-gateway.ts";
import { problemResponse, toProblem } from "../../gateway/http/answer-error.ts";
import { Problem } from "../../gateway/http/problem.ts";
import type { Platform } from "../../gateway/platform.ts";
import type { D1Binding } from "./database.ts";
import { createCloudflarePlatform } from "./platform.ts";
import { findVpcServices } from "./vpc.ts";

interface Bindings {
  readonly DB: D1Binding;
  /** Secrets and variables, which the config may name, and VPC services. */
  readonly [name: string]: unknown;
}

/** None of these hashes a password, which takes far more CPU than the free plan allows. */
const PROXY_PATHS = ["/_gate/fetch", "/_gate/feed", "/_gate/plugin.json", "/_gate/health", "/_gate/metrics"];

/**
 * The Worker for the text of a `tiddlygate.toml`. Call it as the module loads: Cloudflare allows far more
 * CPU for that than for a request.
 *
 * @example export default createWorker('[[fetch]]\nallow = ["*"]\nusers = ["(authenticated)"]');
 */
export function createWorker(configText: string) {
  let running = start(configText, env as Bindings);
  return {
    fetch(request: Request, bindings: Bindings, context: ExecutionContext): Response | Promise<Response> {
      // Cloudflare may keep an isolate when only a secret has changed.
      if (running.variables !== JSON.stringify(textBindings(bindings))) running = start(configText, bindings);
      return running.app.fetch(request, bindings, context);
    },
  };
}

function start(configText: string, bindings: Bindings) {
  return { app: createApp(configText, bindings), variables: JSON.stringify(textBindings(bindings)) };
}

/** A secret may be set after the upload, so with a fault in the config the Worker still loads, and refuses each request. */
function createApp(configText: string, bindings: Bindings): Hono<GateEnv> {
  const database = bindings.DB;
  try {
    if (!database) throw new Error("The Worker has no D1 binding named DB.");
    const config = parseConfig(configText, textBindings(bindings));
    const platform = createCloudflarePlatform({ database, services: findVpcServices(config, bindings) });
    const gateway = createGateway(config, platform);
    if (config.wikis.length > 0 || config.fetch.length === 0) return gateway;

    const proxy = new Hono<GateEnv>();
    for (const path of PROXY_PATHS) proxy.all(path, (c) => gateway.fetch(c.req.raw, c.env, c.executionCtx));
    const detail = "This gateway is only a fetch proxy. It takes tokens, and has no pages and no login.";
    return refuseRest(proxy, new Problem(404, "proxy_only", detail), platform);
  } catch (cause) {
    const problem = new Problem(503, "not_started", "The gateway cannot start. Its log says why.", { cause });
    return refuseRest(new Hono<GateEnv>(), problem, createCloudflarePlatform({ database }));
  }
}

function refuseRest(app: Hono<GateEnv>, problem: Problem, platform: Platform): Hono<GateEnv> {
  return app.all("*", (c) => problemResponse(c, toProblem(problem, platform)));
}

function textBindings(bindings: Bindings): Record<string, string> {
  const isText = (entry: [string, unknown]): entry is [string, string] => typeof entry[1] === "string";
  return Object.fromEntries(Object.entries(bindings).filter(isText));
}
