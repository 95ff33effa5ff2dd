import { LRUCache } from "lru-cache";
import { hasCredentials } from "../../proxy-rules/fetch-headers.ts";
import { MEGABYTE } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import type { Platform } from "../platform.ts";
import type { JudgedHop, Reply } from "./hop.ts";

const MAX_PAUSE_MS = 3_600_000;
const MAX_PAUSES = 2000;
const STATUSES = [429, 503] as const;

interface BackOff {
  /** Throws while the hop's target has asked to be left alone. */
  check(hop: JudgedHop): void;
  note(hop: JudgedHop, reply: Reply): void;
}

/** Honours `Retry-After`. */
export function createBackOff(platform: Platform): BackOff {
  const pausedUntil = new LRUCache<string, number>({
    max: MAX_PAUSES,
    maxSize: MEGABYTE,
    sizeCalculation: (_, scope) => scope.length,
  });

  return {
    check(hop) {
      if (pausedUntil.size === 0) return;
      for (const status of STATUSES) {
        const seconds = Math.ceil(((pausedUntil.get(scopeOf(hop, status)) ?? 0) - platform.now()) / 1000);
        if (seconds <= 0) continue;
        const detail = `${hop.url.origin} asked for a pause, which ends in ${seconds} s.`;
        throw new Problem(status, "target_paused", detail, { headers: { "Retry-After": String(seconds) } });
      }
    },
    note(hop, reply) {
      if (!STATUSES.some((status) => status === reply.status)) return;
      const now = platform.now();
      const pause = pauseMs(reply, now);
      if (pause > 0) pausedUntil.set(scopeOf(hop, reply.status), now + Math.min(pause, MAX_PAUSE_MS));
    },
  };
}

/** A 429 speaks for the whole origin, a 503 for one address; both only to the credentials that got it. */
function scopeOf({ url, owner, added, grant }: JudgedHop, status: number): string {
  const rule = hasCredentials(added) ? grant.number : undefined;
  return JSON.stringify([status, status === 429 ? url.origin : url.href, owner, rule]);
}

/** NaN if the reply names no time. A date is measured on the target's own clock, which may be off. */
function pauseMs({ headers }: Reply, now: number): number {
  const retryAfter = headers["retry-after"] ?? "";
  if (/^\d+$/.test(retryAfter)) return Number(retryAfter) * 1000;
  const sentAt = Date.parse(headers.date ?? "");
  return Date.parse(retryAfter) - (Number.isNaN(sentAt) ? now : sentAt);
}
