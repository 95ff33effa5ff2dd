import { bagsHolding } from "./bags.ts";
import { isBookkeeping, isEssential, isWorkInProgress } from "./kinds.ts";
import type { Layer } from "./recipe.ts";
import type { Tiddler } from "./tiddler.ts";

/**
 * All that `mayRead` and `findShown` ask about a tiddler, as text. Tiddlers of one standing are shown to the
 * same people, so one decision serves for all of them.
 */
export function standingOf(layer: Layer, tiddler: Tiddler): string {
  const kinds = [isWorkInProgress(tiddler), isBookkeeping(tiddler), isEssential(tiddler)];
  const holdings = bagsHolding(layer.all, tiddler).map(({ bag, owner }) => [bag.name, owner]);
  return JSON.stringify([kinds, holdings]);
}
