import { createCounter, createHistogram } from "./instruments.ts";

const SECONDS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30];

export type Metrics = ReturnType<typeof createMetrics>;

/** What one instance has counted since it started. No label holds anything that a caller wrote. */
export function createMetrics() {
  return {
    requests: createCounter("tiddlygate_requests_total", "Requests answered.", ["route", "method", "status"]),
    durations: createHistogram(
      "tiddlygate_request_duration_seconds",
      "Time until the reply began.",
      "route",
      SECONDS,
    ),
    errors: createCounter("tiddlygate_errors_total", "Replies that were the gateway's own errors.", ["code"]),
    logins: createCounter("tiddlygate_logins_total", "Attempts to log in.", ["result"]),
    upstreamFailures: createCounter(
      "tiddlygate_upstream_failures_total",
      "Calls to a wiki server that failed.",
      ["upstream", "code"],
    ),
    fetchCache: createCounter("tiddlygate_fetch_cache_total", "Look-ups in the fetch cache.", ["result"]),
  };
}
