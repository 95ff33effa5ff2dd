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
  limitContainers(text);
  try {
    // A numeric id would lose digits.
    return JSON.parse(text.replace(/(?<!\\)"id"\s*:\s*(\d+)(?=\s*[,}])/g, '"id":"$1"'));
  } catch {
    return undefined;
  }
}

/** Counts objects and lists before they take memory. */
function limitContainers(text: string): void {
  let inString = false;
  let count = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === "\\") index++;
    else if (character === '"') inString = !inString;
    const opens = !inString && (character === "[" || character === "{");
    if (opens && ++count > MAX_ELEMENTS) throw tooComplex(MAX_ELEMENTS, "elements");
  }
}
