import { parse, TomlError } from "smol-toml";
import { detectEncoding, plainLines } from "./encoding.ts";
import { ConfigError } from "./faults.ts";

export type Table = Record<string, unknown>;

const MAX_SOURCE_BYTES = 1024 * 1024;
const MAX_NESTING = 16;

/** What the decoder puts in place of a byte that is not UTF-8. Harmless in a comment, a fault anywhere else. */
export const UNDECODABLE = "\uFFFD";
export const ENCODING_HINT =
  "The file is not saved as UTF-8, so its accented letters cannot be read. In Notepad, use Save As with the encoding UTF-8.";
export const BACKSLASH_HINT =
  "Between double quotes a backslash starts an escape. Put a Windows path in single quotes, as in 'C:\\notes', or use forward slashes.";

const HINTS: readonly (readonly [RegExp, string])[] = [
  [new RegExp(UNDECODABLE), ENCODING_HINT],
  [/^\s*```/, "The line is a Markdown code fence. Remove it, and the one that closes it."],
  [/[\u2018-\u201F«»]/, 'The line has curly quotes. Type straight ones (") instead.'],
  [/"[^"]*\\/, BACKSLASH_HINT],
  [/[^\S \t]|[\u200B-\u200D\u2060]/, "The line has a no-break or invisible space. Type its spaces again."],
  [/=\s*\[?\s*(?!true\b|false\b)[^\s"'[{\d]/, 'Text needs quotes around it, as in name = "text".'],
];

/** Reads TOML in any encoding that Notepad offers. */
export function readToml(source: string | Uint8Array): Table {
  if (source.length > MAX_SOURCE_BYTES) {
    throw new ConfigError([{ key: "file", cause: "It is larger than 1 MB, the limit for a config." }]);
  }
  const decoded =
    typeof source === "string" ? source : new TextDecoder(detectEncoding(source)).decode(source);
  const text = plainLines(decoded);
  try {
    return parse(text, { maxDepth: MAX_NESTING });
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    throw new ConfigError([{ key: `line ${error.line}`, cause: describeSyntaxError(error, text) }]);
  }
}

export function isTable(value: unknown): value is Table {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

/** The parser's own message quotes the lines around the fault, which may hold a password. */
function describeSyntaxError(error: TomlError, text: string): string {
  const summary = error.message.split("\n")[0]?.replace("Invalid TOML document: ", "");
  const line = text.split("\n")[error.line - 1] ?? "";
  const hint = HINTS.find(([pattern]) => pattern.test(line))?.[1];
  return `Not valid TOML at column ${error.column}: ${summary}.${hint ? ` ${hint}` : ""}`;
}
