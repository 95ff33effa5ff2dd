import type { MiddlewareHandler } from "hono";
import type { GateEnv } from "../context.ts";
import type { LogLevel, Platform } from "../platform.ts";
import type { Metrics } from "./metrics.ts";
import { routeKind } from "./route-kind.ts";

const COUNTED_METHODS = new Set(["GET", "HEAD", "PUT", "POST", "DELETE", "PATCH", "OPTIONS"]);

/** Gives each request an id, one line in the log, and its place in the metrics. */
export function observeRequests(log: Platform["log"], metrics: Metrics): MiddlewareHandler<GateEnv> {
  return async (c, next) => {
    const started = performance.now();
    // Never the caller's own id, which could be another request's, or a secret.
    const requestId = crypto.randomUUID();
    c.set("requestId", requestId);
    await next();

    const { status } = c.res;
    // In place. By now `c.header` would copy the Response, and Node's server would have to stream the copy.
    if (c.res !== c.get("responseWithId")) c.res.headers.set("X-Request-Id", requestId);
    const elapsed = performance.now() - started;
    const { method, path } = c.req;
    const route = routeKind(path);
    const code = (status >= 400 && c.res.headers.get("X-Gate-Error")) || undefined;

    metrics.requests.add(route, COUNTED_METHODS.has(method) ? method : "other", String(status));
    metrics.durations.observe(route, elapsed / 1000);
    if (code) metrics.errors.add(code);
    // A request can be answered before anyone has been identified.
    const user = c.get("caller")?.user?.name;
    const ms = Math.round(elapsed * 10) / 10;
    log(levelOf(route, status), "Request", { method, route, status, ms, user, code, requestId });
  };
}

function levelOf(route: string, status: number): LogLevel {
  if (status >= 500) return "warn";
  const isPoll = status === 304 || (status === 200 && (route === "health" || route === "metrics"));
  return isPoll ? "debug" : "info";
}
