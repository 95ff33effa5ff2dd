// Turns a reply into the fields of a value. The reply has a say only among JSON, CSV and plain text.
import { say } from "../say.ts";
import { parseCsv } from "./csv.ts";
import type { Source } from "./source.ts";

const PREVIEW_ROWS = 20;
const PREVIEW_COLUMNS = 30;
const PREVIEW_CHARACTERS = 2000;

type Fields = Record<string, string>;

export interface Download {
  readonly bytes: Uint8Array;
  readonly contentType: string;
}

const READERS = new Map([
  ["json", readJson],
  ["csv", readCsv],
  ["text", (text: string): Fields => ({ type: "text/plain", text, preview: excerpt(text) })],
]);

/** Data that was JSON or CSV last time must be so again, or a maintenance page would replace it. */
export function readValue(source: Source, download: Download, lastFormat = ""): Fields {
  const text = decode(download, source.charset);
  const settled = source.format || (lastFormat === "text" ? "" : lastFormat);
  const format = settled || guessFormat(source.url, download.contentType, text);
  const read = READERS.get(format);
  if (!read) throw new Error(say("Remote/BadFormat", { value: format }));
  return { ...read(text), format };
}

function guessFormat(url: string, contentType: string, text: string): string {
  const path = url.split(/[?#]/)[0] ?? "";
  if (/json/i.test(contentType)) return "json";
  if (/csv|separated-values/i.test(contentType) || /\.[ct]sv$/i.test(path)) return "csv";
  return /\.json$/i.test(path) || looksLikeJson(text) ? "json" : "text";
}

function looksLikeJson(text: string): boolean {
  try {
    return typeof JSON.parse(text) === "object";
  } catch {
    return false;
  }
}

function readJson(text: string): Fields {
  try {
    JSON.parse(text);
  } catch (error) {
    throw new Error(say("Remote/NotJson", { detail: (error as Error).message }));
  }
  return { type: "application/json", text, preview: excerpt(text) };
}

function readCsv(text: string): Fields {
  if (/^\s*<(!doctype|html|head|body|\?xml)/i.test(text)) throw new Error(say("Remote/NotCsv"));
  const { columns, rows } = parseCsv(text);
  const records = rows.map((row) => Object.fromEntries(columns.map((name, index) => [name, row[index]])));
  const corner = [columns, ...rows.slice(0, PREVIEW_ROWS)].map((row) => row.slice(0, PREVIEW_COLUMNS));
  return {
    type: "application/json",
    text: JSON.stringify(records),
    rows: String(rows.length),
    preview: JSON.stringify(corner),
  };
}

function excerpt(text: string): string {
  return text.length > PREVIEW_CHARACTERS ? `${text.slice(0, PREVIEW_CHARACTERS)}…` : text;
}

/** The gateway calls unlabelled text UTF-8 and leaves it as it is, so `remote-charset` is the second try. */
function decode({ bytes, contentType }: Download, charset: string): string {
  const label = /charset="?([\w-]+)/i.exec(contentType)?.[1];
  for (const encoding of [utf16Of(bytes), label ?? "utf-8", charset]) {
    const text = encoding && tryDecoding(bytes, encoding);
    if (encoding && text !== undefined && !text.includes("\0")) return text;
  }
  throw new Error(say("Remote/BadCharset"));
}

function utf16Of([first, second]: Uint8Array): string {
  if (first === 0xff && second === 0xfe) return "utf-16le";
  return first === 0xfe && second === 0xff ? "utf-16be" : "";
}

function tryDecoding(bytes: Uint8Array, encoding: string): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}
