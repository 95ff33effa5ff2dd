import type { LogDetails, LogLevel, Platform } from "../../gateway/platform.ts";

interface LogOutput {
  readonly isTTY?: boolean;
  write(line: string): unknown;
}

/** Characters that end a line, command a terminal or reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;
const PLAIN_WORD = /^[^\s"=\\]+$/;

const BATCH_MS = 20;

let unwritten = "";

function flush(): void {
  if (unwritten) process.stderr.write(unwritten);
  unwritten = "";
}

process.on("exit", flush);

/** Gathers lines for a moment, since each write waits for the file or pipe. */
const batchedStderr: LogOutput = {
  isTTY: process.stderr.isTTY,
  write(line) {
    if (!unwritten) setTimeout(flush, BATCH_MS).unref();
    unwritten += line;
  },
};

/** One line an entry: for people on a terminal, and JSON anywhere else. */
export function createLog(output: LogOutput = batchedStderr): Platform["log"] {
  const format = output.isTTY ? readableLine : jsonLine;
  return (level, message, details = {}) => {
    output.write(`${escapeUnprintable(format(new Date(), level, message, details))}\n`);
    if (level === "warn" || level === "error") flush();
  };
}

function readableLine(time: Date, level: LogLevel, message: string, details: LogDetails): string {
  const pairs = Object.entries(details)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]) => `${name}=${PLAIN_WORD.test(String(value)) ? value : JSON.stringify(value)}`);
  const clock = time.toTimeString().slice(0, "00:00:00".length);
  return [clock, level.padEnd("error".length), message, ...pairs].join(" ");
}

/** Spelling out the time costs as much as the rest of a line. */
let lastTime = { ms: 0, text: "" };

function jsonLine(time: Date, level: LogLevel, message: string, details: LogDetails): string {
  if (time.getTime() !== lastTime.ms) lastTime = { ms: time.getTime(), text: time.toISOString() };
  const entry = { time: lastTime.text, level, message };
  // The entry's own fields come first, and no detail replaces them.
  return JSON.stringify(Object.assign({}, entry, details, entry));
}

function escapeUnprintable(line: string): string {
  return line.replace(UNPRINTABLE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
