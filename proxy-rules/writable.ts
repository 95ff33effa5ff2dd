import { hasRight } from "./bags.ts";
import { type Actor, nameOf } from "./principals.ts";
import { type Recipe, type Selector, USER_SEGMENT } from "./recipe.ts";
import { formatTitleList, type Tiddler } from "./tiddler.ts";

/** What a tiddler must have in order to lie in a certain bag. The prefix has the actor's own name in it. */
export type Place = Pick<Selector, "prefix" | "tag" | "field">;

const ANY_TITLE = "New Tiddler";

/** Where someone may put a new tiddler, if not just anywhere. It names no bag that they may not write. */
export function writablePlaces({ layers }: Recipe, actor: Actor): Place[] {
  const mayWrite = (place: Place) =>
    layers.some((layer) => hasRight(layer, actor, "write", exampleIn(place)).allowed);
  if (mayWrite({})) return [];
  const selectors = layers.flatMap(({ listed }) => listed.flatMap(({ selector }) => selector ?? []));
  return [...new Set(selectors)].map((selector) => placeOf(selector, actor)).filter(mayWrite);
}

function placeOf({ prefix, tag, field }: Selector, actor: Actor): Place {
  return {
    ...(prefix !== undefined && { prefix: prefix.replace(USER_SEGMENT, () => nameOf(actor)) }),
    ...(tag !== undefined && { tag }),
    ...(field && { field }),
  };
}

function exampleIn({ prefix = "", tag, field }: Place): Tiddler {
  return { ...field, title: prefix + ANY_TITLE, tags: formatTitleList(tag === undefined ? [] : [tag]) };
}
