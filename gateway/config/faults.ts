import { distance } from "fastest-levenshtein";

/** One thing wrong with a config. `key` is a setting such as `bags.hr.read[0]`, or a line of the file. */
export interface Fault {
  readonly key: string;
  readonly cause: string;
}

export type KeyPath = readonly PropertyKey[];

/** Everything that is wrong with a config, one fault a line. */
export class ConfigError extends Error {
  readonly code = "invalid_config";
  readonly faults: readonly Fault[];

  constructor(faults: readonly Fault[]) {
    super(faults.map(({ key, cause }) => `${key}: ${cause}`).join("\n"));
    this.name = "ConfigError";
    this.faults = faults;
  }
}

export function faultAt(path: KeyPath, cause: string): Fault {
  return { key: path.map(spellStep).join("").replace(/^\./, ""), cause };
}

function spellStep(step: PropertyKey): string {
  if (typeof step === "number") return `[${step}]`;
  const name = String(step);
  return /^[\w-]+$/.test(name) ? `.${name}` : `.${JSON.stringify(name)}`;
}

/** A sentence that offers the nearest valid spelling, or all of them when none is near. */
export function suggest(written: string, valid: readonly string[]): string {
  const measure = (word: string) => distance(written.toLowerCase(), word.toLowerCase());
  const [nearest] = valid.toSorted((a, b) => measure(a) - measure(b));
  if (nearest === undefined) return "None is defined.";
  const isNear = measure(nearest) <= Math.max(2, nearest.length / 3);
  return isNear ? `Did you mean "${nearest}"?` : `Choose from: ${valid.join(", ")}.`;
}
