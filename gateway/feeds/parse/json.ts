import { MAX_ELEMENTS, tooComplex } from "../limits.ts";
import { repairJson } from "../repair.ts";

export type JsonObject = Readonly<Record<string, unknown>>;

/** The document, if it is a JSON Feed. */
export function parseJson(text: string): JsonObject | undefined {
  if (!/\{\s*"/.test(text)) return undefined;
  const document = tryParse(text.trim()) ?? tryParse(repairJson(text));
  if (!isObject(document)) return undefined;
  const saysSo = typeof document.version === "string" && document.version.includes("jsonfeed.org");
  return saysSo || (Array.isArray(document.items) && "title" in document) ? document : undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function tryParse(text: string): unknown {
  const prepared = prepare(text);
  try {
    return JSON.parse(prepared);
  } catch {
    return undefined;
  }
}

/** Counts objects and lists before they take memory, and quotes numeric ids, which would lose digits. */
function prepare(text: string): string {
  let inString = false;
  let count = 0;
  return text.replace(/\\.|"id"\s*:\s*(\d+)(?=\s*[,}])|["[{]/g, (token, id: string | undefined) => {
    if (id !== undefined) return `"id":"${id}"`;
    if (token === '"') inString = !inString;
    const opens = !inString && (token === "[" || token === "{");
    if (opens && ++count > MAX_ELEMENTS) throw tooComplex(MAX_ELEMENTS, "elements");
    return token;
  });
}
