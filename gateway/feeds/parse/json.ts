import { measureJson } from "../../http/json.ts";
import type { Pause } from "../../pace.ts";
import { MAX_ELEMENTS, tooComplex } from "../limits.ts";
import { repairJson } from "../repair.ts";

export type JsonObject = Readonly<Record<string, unknown>>;

/** The document, if it is a JSON Feed. */
export async function parseJsonFeed(text: string, pause: Pause): Promise<JsonObject | undefined> {
  if (!/\{\s*"/.test(text)) return undefined;
  const document =
    (await tryParse(text.trim(), pause)) ?? (await tryParse(await repairJson(text, pause), pause));
  if (!isObject(document)) return undefined;
  const saysSo = typeof document.version === "string" && document.version.includes("jsonfeed.org");
  return saysSo || (Array.isArray(document.items) && "title" in document) ? document : undefined;
}

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

async function tryParse(text: string, pause: Pause): Promise<unknown> {
  if (measureJson(text).values > MAX_ELEMENTS) throw tooComplex(MAX_ELEMENTS, "values");
  // A numeric id would lose digits.
  const exact = text.replace(/(?<!\\)"id"\s*:\s*(\d+)(?=\s*[,}])/g, '"id":"$1"');
  await pause();
  try {
    return JSON.parse(exact);
  } catch {
    return undefined;
  }
}
