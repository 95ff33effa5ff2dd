import { type ExecutionContext, Hono } from "hono";
// scripts/build-worker.js puts the config here, so that the import also resolves in a clone that has none.
import configText from "../../.wrangler/tiddlygate.toml";
import { parseConfig } from "../../gateway/config/parse.ts";
import type { GateEnv } from "../../gateway/context.ts";
import { createGateway } from "../../gateway/create-gateway.ts";
import { problemResponse, toProblem } from "../../gateway/http/answer-error.ts";
import { Problem } from "../../gateway/http/problem.ts";
import type { D1Binding } from "./database.ts";
import { createCloudflarePlatform } from "./platform.ts";

interface Bindings {
  readonly DB: D1Binding;
  /** Secrets and variables, which the config may name. */
  readonly [name: string]: unknown;
}

let gateway: Hono<GateEnv> | undefined;

export default {
  fetch(request: Request, bindings: Bindings, context: ExecutionContext): Response | Promise<Response> {
    gateway ??= start(bindings);
    return gateway.fetch(request, bindings, context);
  },
};

/** A Worker has no start-up to stop, so with a fault in the config it logs the cause and refuses each request. */
function start(bindings: Bindings): Hono<GateEnv> {
  const platform = createCloudflarePlatform({ database: bindings.DB });
  try {
    return createGateway(parseConfig(configText, textBindings(bindings)), platform);
  } catch (cause) {
    const problem = new Problem(503, "not_started", "The gateway cannot start. Its log says why.", { cause });
    return new Hono<GateEnv>().all("*", (c) => problemResponse(c, toProblem(problem, platform)));
  }
}

function textBindings(bindings: Bindings): Record<string, string> {
  const isText = (entry: [string, unknown]): entry is [string, string] => typeof entry[1] === "string";
  return Object.fromEntries(Object.entries(bindings).filter(isText));
}
