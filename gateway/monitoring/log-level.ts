import type { LogLevel, Platform } from "../platform.ts";

/** From the most said to the least. */
export const LOG_LEVELS = ["debug", "info", "warn", "error"] as const satisfies readonly LogLevel[];

/** A log that drops whatever is below `lowest`. */
export function fromLevel(lowest: LogLevel, log: Platform["log"]): Platform["log"] {
  const kept = new Set(LOG_LEVELS.slice(LOG_LEVELS.indexOf(lowest)));
  return (level, message, details) => {
    if (kept.has(level)) log(level, message, details);
  };
}
