import { LRUCache } from "lru-cache";
import type { Grant } from "../../proxy-rules/fetch-rules.ts";
import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";
import type { Requester } from "./caller.ts";

const MINUTE_MS = 60_000;
const MAX_COUNTERS = 10_000;

/** Counts a fetch against its rule's `requests_per_minute`, and throws once that is used up. */
export function createRateLimit(platform: Platform): (requester: Requester, grant: Grant) => void {
  const minutes = new LRUCache<string, { endsAt: number; count: number }>({ max: MAX_COUNTERS });

  return (requester, { rule, number }) => {
    if (rule.requestsPerMinute === 0) return;
    const key = `${number} ${requester.id}`;
    const now = platform.now();
    let minute = minutes.get(key);
    if (minute === undefined || minute.endsAt <= now) {
      minute = { endsAt: now + MINUTE_MS, count: 0 };
      minutes.set(key, minute);
    }
    minute.count += 1;
    if (minute.count <= rule.requestsPerMinute) return;

    const detail = `Fetch rule ${number} allows ${rule.requestsPerMinute} requests a minute.`;
    const headers = { "Retry-After": String(Math.ceil((minute.endsAt - now) / 1000)) };
    throw new Problem(429, "fetch_rate_limited", detail, { headers });
  };
}
