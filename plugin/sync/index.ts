// What the rest of the plugin may ask of the link between a hosted page and its gateway.

export { pathOf, Refusal } from "./client.ts";

export interface Bag {
  /** `_personal` for the user's own tiddlers. */
  readonly name: string;
  /** Principals, as the config writes them. */
  readonly readers: string[];
}

export interface Sync {
  /** Calls a route below the wiki's recipe, as the page's user. A body is sent as JSON. Throws a `Refusal`. */
  request(
    method: string,
    pathBelowRecipe: string,
    body?: string | object,
    headers?: Record<string, string>,
  ): Promise<Response>;
  /** Saves a tiddler past the queue, and shows it only once it is stored. Throws a `Refusal`. */
  save(fields: FieldStrings): Promise<void>;
  /** Empty for a tiddler that the gateway does not hold, and before its first answer. */
  bagsOf(title: string): Bag[];
  /** The other users who have a draft of it. */
  editorsOf(title: string): string[];
  /** Called whenever `bagsOf` or `editorsOf` may have a new answer. */
  onChange(listener: () => void): void;
}

let current: Sync | undefined;

/** Undefined outside a hosted page, and before the start-up module `tiddlygate-sync` has run. */
export function currentSync(): Sync | undefined {
  return current;
}

export function setCurrentSync(sync: Sync): void {
  current = sync;
}
