// A wiki may list bags of several upstreams, and each of those may hold a tiddler of the same title.
import { bagsHolding, homeBag } from "./bags.ts";
import { deny } from "./decision.ts";
import { isEssential, isSetting } from "./kinds.ts";
import { mayRead } from "./may-read.ts";
import { maySave, type SaveDecision } from "./may-write.ts";
import type { Actor } from "./principals.ts";
import type { Layer, Recipe } from "./recipe.ts";
import type { Tiddler } from "./tiddler.ts";

/** What one upstream has under a title. */
export interface Slot {
  readonly layer: Layer;
  readonly tiddler?: Tiddler | undefined;
  /** The tiddler is a plugin's, so it guards its title but covers nothing. */
  readonly isShadow?: boolean;
}

export type Filled<Kind extends Slot> = Kind & { readonly tiddler: Tiddler };

/** The last readable bag wins. */
export function findShown<Kind extends Slot>(
  recipe: Recipe,
  actor: Actor,
  slots: readonly Kind[],
): Filled<Kind> | undefined {
  const readable = slots.filter((slot): slot is Filled<Kind> => {
    return slot.tiddler !== undefined && !slot.isShadow && mayRead(slot.layer, actor, slot.tiddler).allowed;
  });
  const rank = ({ layer, tiddler }: Filled<Kind>) => rankOf(recipe, layer, tiddler);
  return readable.sort((one, other) => rank(other) - rank(one))[0];
}

/**
 * A save goes where the title lives if the actor may write there, else to the last bag that selects it and
 * that they may write. `slots` has one entry for each layer.
 */
export function placeSave<Kind extends Slot>(
  recipe: Recipe,
  actor: Actor,
  next: Tiddler,
  slots: readonly Kind[],
): { slot: Kind; decision: SaveDecision } {
  const home = findShown(recipe, actor, slots);
  const preference = (slot: Kind) => (slot === home ? recipe.bags.length : rankOf(recipe, slot.layer, next));
  const places = [...slots]
    .sort((one, other) => preference(other) - preference(one))
    .map((slot) => ({ slot, decision: maySaveIn(recipe, actor, next, slot, slots) }));
  const chosen = places.find(({ decision }) => decision.allowed && !decision.personal) ?? places[0];
  if (!chosen) throw new Error("A recipe has at least one layer.");
  return chosen;
}

/** A save that another copy would cover is refused: it would be acknowledged, and never seen again. */
export function maySaveIn(
  recipe: Recipe,
  actor: Actor,
  next: Tiddler,
  slot: Slot,
  slots: readonly Slot[],
): SaveDecision {
  const decision = maySave(slot.layer, actor, next, slot.tiddler);
  if (!decision.allowed || decision.personal) return decision;
  const rival = findShown(
    recipe,
    actor,
    slots.filter((other) => other !== slot),
  );
  if (!rival || rankOf(recipe, rival.layer, rival.tiddler) < rankOf(recipe, slot.layer, next))
    return decision;
  const reason = "A tiddler of that title in a later bag would cover it.";
  return isSetting(next) ? { allowed: true, reason, personal: true } : { ...deny(reason), personal: false };
}

function rankOf(recipe: Recipe, layer: Layer, tiddler: Tiddler): number {
  const home = homeBag(layer, bagsHolding(layer.all, tiddler));
  const bag = home ?? (isEssential(tiddler) ? layer.listed.at(-1) : undefined);
  return recipe.bags.findIndex(({ name }) => name === bag?.name);
}
