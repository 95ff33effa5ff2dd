import { parseJson } from "../../http/json.ts";

const INDENTS = ["", "  ", "    ", "\t"];

/** A value as JSON, or undefined for a key that is missing. */
type Value = string | undefined;

/** Settles a key that both sides changed. Null is a conflict. */
export type SettleKey = (base: Value, mine: Value, theirs: Value) => Value | null;

/**
 * Merges JSON objects by key, which is how plugins keep their lists. Undefined after a conflict, and for a text
 * that would not be written back as it is, such as one with a very long number.
 */
export function mergeJson(base: string, mine: string, theirs: string, settle: SettleKey): string | undefined {
  const [old, my, their] = [base || "{}", mine, theirs].map(readObject);
  if (!old || !my || !their) return undefined;
  const entries: [string, unknown][] = [];
  for (const key of new Set([...their.values.keys(), ...my.values.keys()])) {
    const [before, myValue, theirValue] = [old, my, their].map(({ values }) => values.get(key));
    let value: Value | null = myValue === before ? theirValue : myValue;
    if (value !== theirValue && theirValue !== before) value = settle(before, myValue, theirValue);
    if (value === null) return undefined;
    if (value !== undefined) entries.push([key, JSON.parse(value)]);
  }
  return JSON.stringify(Object.fromEntries(entries), null, my.indent);
}

function readObject(text: string): { values: Map<string, string>; indent: string } | undefined {
  const object = parseJson(text);
  if (typeof object !== "object" || object === null || Array.isArray(object)) return undefined;
  const indent = INDENTS.find((each) => JSON.stringify(object, null, each) === text.trim());
  if (indent === undefined) return undefined;
  const values = new Map(Object.entries(object).map(([key, value]) => [key, JSON.stringify(value)]));
  return { values, indent };
}
