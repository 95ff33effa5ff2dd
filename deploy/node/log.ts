import type { LogDetails, LogLevel, Platform } from "../../gateway/platform.ts";

interface LogOutput {
  readonly isTTY?: boolean;
  write(line: string): unknown;
}

interface Entry {
  readonly ms: number;
  readonly level: LogLevel;
  readonly message: string;
  readonly details: LogDetails;
}

/** Characters that end a line, command a terminal or reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const PLAIN_WORD = /^[^\s"=\\]+$/;

const BATCH_MS = 20;

/**
 * One line an entry: for people on a terminal, and JSON anywhere else. Entries below `warn` wait a moment,
 * since spelling out and writing many at once takes a fraction of the time.
 */
export function createLog(output: LogOutput): Platform["log"] {
  const format = output.isTTY ? readableLine : jsonLine;
  const waiting: Entry[] = [];
  let timer: NodeJS.Timeout | undefined;

  function flush(): void {
    clearTimeout(timer);
    timer = undefined;
    process.off("exit", flush);
    const lines = waiting.splice(0).map((entry) => escapeUnprintable(format(entry)));
    output.write(`${lines.join("\n")}\n`);
  }

  return (level, message, details = {}) => {
    waiting.push({ ms: Date.now(), level, message, details });
    if (level === "warn" || level === "error") return flush();
    if (timer) return;
    timer = setTimeout(flush, BATCH_MS).unref();
    process.on("exit", flush);
  };
}

/** One for the whole process, so that its lines stay in order. */
export const stderrLog = createLog(process.stderr);

function readableLine({ ms, level, message, details }: Entry): string {
  const pairs = Object.entries(details)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${PLAIN_WORD.test(String(value)) ? value : JSON.stringify(value)}`);
  const clock = new Date(ms).toTimeString().slice(0, "00:00:00".length);
  return [clock, level.padEnd("error".length), message, ...pairs].join(" ");
}

/** Spelling out the time costs as much as the rest of a line. */
let lastTime = { ms: 0, text: "" };

function jsonLine({ ms, level, message, details }: Entry): string {
  if (ms !== lastTime.ms) lastTime = { ms, text: new Date(ms).toISOString() };
  // The entry's own fields come first, and no detail replaces them.
  const line: Record<string, unknown> = { time: lastTime.text, level, message };
  for (const name of Object.keys(details)) line[name] ??= details[name];
  return JSON.stringify(line);
}

function escapeUnprintable(line: string): string {
  return line.replace(UNPRINTABLE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
