import { getsEssentials, hasRight, hasRightEverywhere, hasRightSomewhere } from "./bags.ts";
import { allow, type Decision, deny } from "./decision.ts";
import { isBookkeeping, isEssential, isWorkInProgress } from "./kinds.ts";
import type { Actor } from "./principals.ts";
import { type Bag, type Layer, type Recipe, USER_SEGMENT } from "./recipe.ts";
import type { Tiddler } from "./tiddler.ts";

export function mayOpen({ layers }: Recipe, actor: Actor): Decision {
  return layers.some((layer) => hasRightSomewhere(layer, actor, "read"))
    ? allow("A bag of this wiki gives read.")
    : deny(`No bag of this wiki gives read to ${actor?.name ?? "visitors"}.`);
}

/** Judges a tiddler that lies on the upstream. */
export function mayRead(layer: Layer, actor: Actor, tiddler: Tiddler): Decision {
  if (isWorkInProgress(tiddler)) {
    return hasRightEverywhere(layer, actor, "read") && hasRight(layer, actor, "code", tiddler).allowed
      ? allow("Someone with code who may read every bag sees the drafts and story lists left upstream.")
      : deny("A draft or story list left upstream needs code, and read on every bag.");
  }
  if (isBookkeeping(tiddler)) {
    return hasRightEverywhere(layer, actor, "read")
      ? allow("It can name any title, and every bag gives read.")
      : deny("It can name any title, so it needs read on every bag.");
  }
  if (isEssential(tiddler) && getsEssentials(layer, actor)) {
    return allow("The wiki needs it to run.");
  }
  return hasRight(layer, actor, "read", tiddler);
}

/** Judges `files/PATH` as a tiddler titled PATH, and by each tiddler that stands for the file. */
export function mayReadFile(
  layer: Layer,
  actor: Actor,
  path: string,
  naming: readonly { layer: Layer; tiddler: Tiddler }[],
): Decision {
  // On Windows and macOS `hr/pay.txt` opens `HR/pay.txt`, so the path is also judged as each prefix spells it.
  const titles = [path, ...layer.all.flatMap((bag) => respell(path, bag))];
  const decisions = [
    ...titles.map((title) => mayRead(layer, actor, { title })),
    ...naming.map((copy) => mayRead(copy.layer, actor, copy.tiddler)),
  ];
  return decisions.find(({ allowed }) => !allowed) ?? allow("Its path and its tiddlers may be read.");
}

/** Judges a route that the upstream renders or a server plugin adds: it can show or change anything. */
export function mayPassThrough(layer: Layer, actor: Actor, right: "read" | "write"): Decision {
  return hasRightEverywhere(layer, actor, "read") && hasRightEverywhere(layer, actor, right)
    ? allow(`Every bag gives ${right}.`)
    : deny(`The wiki server answers this route itself, so it needs ${right} on every bag.`);
}

/** The path with the bag's prefix in the bag's own spelling, if a file system could take the two for the same. */
function respell(path: string, bag: Bag): string[] {
  const prefix = bag.selector?.prefix?.normalize();
  if (prefix === undefined) return [];
  const composed = path.normalize();
  const [before = ""] = prefix.split(USER_SEGMENT);
  const segment = composed.slice(before.length).split("/", 1)[0] ?? "";
  const spelt = prefix.replace(USER_SEGMENT, () => segment);
  const isAlike = composed.slice(0, spelt.length).toUpperCase() === spelt.toUpperCase();
  return isAlike ? [spelt + composed.slice(spelt.length)] : [];
}
