import { type Fault, faultAt, type KeyPath } from "./faults.ts";
import { ENCODING_HINT, isTable, type Table, UNDECODABLE } from "./read-toml.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

interface Expansion {
  readonly document: Table;
  readonly faults: readonly Fault[];
  /** Takes what was read from the environment, and the credentials of any URL, out of a message. */
  conceal(message: string): string;
}

const REFERENCE = /\$\$\{|\$\{(?:([A-Za-z_]\w*)\})?/g;
const MALFORMED = `"\${" must be followed by a variable's name and "}". Write "$\${" for a literal "\${".`;
const MAX_KEY_DEPTH = 16;

/** Fills in `${NAME}` after parsing, so that a variable's quotes and line breaks are never read as TOML. */
export function expandVariables(parsed: Table, env: Environment): Expansion {
  const faults: Fault[] = [];
  const used = new Map<string, string>();

  function expandText(text: string, path: KeyPath): string {
    if (`${String(path.at(-1))}${text}`.includes(UNDECODABLE)) faults.push(faultAt(path, ENCODING_HINT));
    return text.replace(REFERENCE, (reference, name: string | undefined) => {
      if (reference === "$${") return "${";
      const value = name === undefined ? undefined : env[name];
      if (typeof value !== "string") {
        faults.push(faultAt(path, name ? `The environment variable ${name} is not set.` : MALFORMED));
        return reference;
      }
      if (value !== "") used.set(value, reference);
      return value;
    });
  }

  function expandTable(table: Table, path: KeyPath): Table {
    return Object.fromEntries(
      Object.entries(table).map(([key, item]) => [key, expand(item, [...path, key])]),
    );
  }

  function expand(value: unknown, path: KeyPath): unknown {
    // No setting lies this deep, so the schema refuses whatever does.
    if (path.length > MAX_KEY_DEPTH) return value;
    if (typeof value === "string") return expandText(value, path);
    if (Array.isArray(value)) return value.map((item, index) => expand(item, [...path, index]));
    return isTable(value) ? expandTable(value, path) : value;
  }

  function concealQuoted(quoted: string): string {
    const longestFirst = [...used].sort(([a], [b]) => b.length - a.length);
    return longestFirst.reduce((text, [value, reference]) => text.split(value).join(reference), quoted);
  }

  // Messages show a value only between double quotes.
  const conceal = (message: string) =>
    message.replace(/".*"/s, concealQuoted).replace(/\/\/[^\s/]*@/g, "//…@");
  return { document: expandTable(parsed, []), faults, conceal };
}
