// A wiki that is one file can be had, and saved, as a whole.
import { hasRightEverywhere } from "./bags.ts";
import { allow, type Decision, deny } from "./decision.ts";
import type { Actor } from "./principals.ts";
import type { Bag, Recipe, Right } from "./recipe.ts";

/** A save replaces every tiddler, the code among them. */
export function maySaveFile(recipe: Recipe, actor: Actor): Decision {
  return onEveryBag(
    recipe,
    actor,
    ["read", "write", "code"],
    "Saving the whole file needs read, write and code",
  );
}

/** The file holds the drafts and story lists of those who saved it, which take code to see. */
export function mayReadVersions(recipe: Recipe, actor: Actor): Decision {
  return onEveryBag(recipe, actor, ["read", "code"], "Earlier versions of the whole file need read and code");
}

/** Then no rule can tell one tiddler from another, and none has to look inside the file. */
export function isOneBag(bags: readonly Bag[]): boolean {
  return bags.length === 1 && !bags[0]?.selector;
}

function onEveryBag({ layers }: Recipe, actor: Actor, rights: readonly Right[], needs: string): Decision {
  const [layer] = layers;
  if (!layer || layers.length > 1 || layer.listed.length < layer.all.length) {
    return deny(`${needs}, in a wiki that lists all the bags of that file and no others.`);
  }
  return rights.every((right) => hasRightEverywhere(layer, actor, right))
    ? allow(`${needs}, which every bag gives.`)
    : deny(`${needs} on every bag.`);
}
