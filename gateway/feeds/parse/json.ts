import { measureJson } from "../../http/json.ts";
import { MAX_ELEMENTS, MAX_JSON_VALUES, tooComplex } from "../limits.ts";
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
  const { containers, values } = measureJson(text);
  if (containers > MAX_ELEMENTS) throw tooComplex(MAX_ELEMENTS, "elements");
  if (values > MAX_JSON_VALUES) throw tooComplex(MAX_JSON_VALUES, "values");
  try {
    // A numeric id would lose digits.
    return JSON.parse(text.replace(/(?<!\\)"id"\s*:\s*(\d+)(?=\s*[,}])/g, '"id":"$1"'));
  } catch {
    return undefined;
  }
}
