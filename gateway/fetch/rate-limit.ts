import type { Grant } from "../../proxy-rules/fetch-rules.ts";
import { createMinuteCounter } from "../http/per-minute.ts";
import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";
import type { Requester } from "./caller.ts";

/** Counts a fetch against its rule's `requests_per_minute`, and throws once that is used up. */
export function createRateLimit(platform: Platform): (requester: Requester, grant: Grant) => void {
  const count = createMinuteCounter(platform);

  return (requester, { rule, number }) => {
    if (rule.requestsPerMinute === 0) return;
    const headers = count(`${number} ${requester.id}`, rule.requestsPerMinute);
    if (!headers) return;
    const detail = `Fetch rule ${number} allows ${rule.requestsPerMinute} requests a minute.`;
    throw new Problem(429, "fetch_rate_limited", detail, { headers });
  };
}
