// Plugins keep their lists in JSON objects and in dictionaries, where two people's new keys would land on one line.
import { parseJson } from "../../http/json.ts";

const INDENTS = ["", "  ", "    ", "\t"];

/** A value as the text spells it, or undefined for a key that is missing. */
type Value = string | undefined;

/** Settles a key that both sides changed. Null is a conflict. */
export type SettleKey = (base: Value, mine: Value, theirs: Value) => Value | null;

interface Data {
  readonly values: ReadonlyMap<string, string>;
  /** Spells other values in the same way. */
  write(entries: readonly (readonly [string, string])[]): string;
}

/** Each gives undefined for a text that it would not write back as it is, such as one with a comment. */
const READERS = new Map([
  ["application/json", readObject],
  ["application/x-tiddler-dictionary", readDictionary],
]);

/** Undefined after a conflict, and for texts that are no data. */
export function mergeByKey(
  type: string,
  texts: readonly [base: string, mine: string, theirs: string],
  settle: SettleKey,
): string | undefined {
  const read = READERS.get(type);
  const [my, their] = [read?.(texts[1]), read?.(texts[2])];
  const old = texts[0] === "" ? new Map<string, string>() : read?.(texts[0])?.values;
  if (!old || !my || !their) return undefined;
  const entries: [string, string][] = [];
  for (const key of new Set([...their.values.keys(), ...my.values.keys()])) {
    const [before, myValue, theirValue] = [old, my.values, their.values].map((values) => values.get(key));
    let value: Value | null = myValue === before ? theirValue : myValue;
    if (value !== theirValue && theirValue !== before) value = settle(before, myValue, theirValue);
    if (value === null) return undefined;
    if (value !== undefined) entries.push([key, value]);
  }
  return my.write(entries);
}

function readObject(text: string): Data | undefined {
  const object = parseJson(text);
  if (typeof object !== "object" || object === null || Array.isArray(object)) return undefined;
  const indent = INDENTS.find((each) => JSON.stringify(object, null, each) === text.trim());
  if (indent === undefined) return undefined;
  return {
    values: new Map(Object.entries(object).map(([key, value]) => [key, JSON.stringify(value)])),
    write(entries) {
      const merged = Object.fromEntries(entries.map(([key, value]) => [key, JSON.parse(value)]));
      return JSON.stringify(merged, null, indent);
    },
  };
}

function readDictionary(text: string): Data | undefined {
  const values = new Map<string, string>();
  for (const line of text.split("\n")) {
    const colon = line.indexOf(": ");
    if (colon > 0 && !line.startsWith("#")) values.set(line.slice(0, colon), line.slice(colon + 2));
  }
  const write: Data["write"] = (entries) => entries.map(([key, value]) => `${key}: ${value}`).join("\n");
  return write([...values]) === text.replace(/\n$/, "") ? { values, write } : undefined;
}
