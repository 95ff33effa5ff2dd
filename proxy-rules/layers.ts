// A wiki may have several layers, and each of those may hold a tiddler of the same title.
import { bagsHolding, hasRight, homeBag } from "./bags.ts";
import { deny } from "./decision.ts";
import { isEssential, isSetting } from "./kinds.ts";
import { mayRead } from "./may-read.ts";
import { maySave, type SaveDecision } from "./may-write.ts";
import type { Actor } from "./principals.ts";
import type { Layer, Recipe } from "./recipe.ts";
import type { Tiddler } from "./tiddler.ts";

/** Why a wiki server would not put a tiddler into a certain part of itself. Undefined if it would. */
export type Objection = (next: Tiddler) => string | undefined;

/** What one layer has under a title. */
export interface Slot {
  readonly layer: Layer;
  readonly tiddler?: Tiddler | undefined;
  /** The tiddler is a plugin's, so it guards its title but covers nothing. */
  readonly isShadow?: boolean;
  /** The title overrides no part of a plugin, so the `data` right may be enough for it. */
  readonly isOpenToData?: boolean;
  readonly objection?: Objection | undefined;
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
 * that they may write. `slots` has one entry for each layer. `formerHome` counts if the title lives nowhere.
 */
export function placeSave<Kind extends Slot>(
  recipe: Recipe,
  actor: Actor,
  next: Tiddler,
  slots: readonly Kind[],
  formerHome?: Kind,
): { slot: Kind; decision: SaveDecision } {
  const home = findShown(recipe, actor, slots) ?? formerHome;
  const preference = (slot: Kind) =>
    slot === home ? Number.MAX_SAFE_INTEGER : rankOf(recipe, slot.layer, next);
  const places = [...slots]
    .sort((one, other) => preference(other) - preference(one))
    .map((slot) => ({ slot, decision: maySaveIn(recipe, actor, next, slot, slots) }));
  // Where a server takes a tiddler into any bag, a hidden one is no more its place than another.
  const isItsPlace = ({ layer, objection }: Kind) =>
    objection?.(next) === undefined &&
    (layer.part?.isExclusive !== false || hasRight(layer, actor, "read", next).allowed);
  // If none allows it, the refusal that says most: of its own place, or else of one open to the actor.
  const chosen =
    places.find(({ decision }) => decision.allowed && !decision.personal) ??
    places.find(({ slot }) => isItsPlace(slot)) ??
    places.find(({ slot }) => hasRight(slot.layer, actor, "write", next).allowed) ??
    places.find(({ slot }) => slot.layer.part?.holds !== "core");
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
  const decision = maySave(slot.layer, actor, next, slot.tiddler, slot.isOpenToData);
  if (!decision.allowed || decision.personal) return decision;
  const reason = slot.objection?.(next) ?? whyCovered(recipe, actor, next, slot, slots);
  if (reason === undefined) return decision;
  return isSetting(next) ? { allowed: true, reason, personal: true } : { ...deny(reason), personal: false };
}

/** Whether a save into one layer takes the title out of the other. */
export function displaces(layer: Layer, other: Layer): boolean {
  const isSibling = other !== layer && other.upstream === layer.upstream;
  return isSibling && other.part?.isExclusive === true;
}

function whyCovered(
  recipe: Recipe,
  actor: Actor,
  next: Tiddler,
  slot: Slot,
  slots: readonly Slot[],
): string | undefined {
  const others = slots.filter((other) => other !== slot && !displaces(slot.layer, other.layer));
  const rival = findShown(recipe, actor, others);
  if (!rival) return undefined;
  if (rankOf(recipe, rival.layer, rival.tiddler) < rankOf(recipe, slot.layer, next)) return undefined;
  return rival.objection?.(next) ?? "A tiddler of that title in a later bag would cover it.";
}

function rankOf({ bags, layers }: Recipe, layer: Layer, tiddler: Tiddler): number {
  const home = homeBag(layer, bagsHolding(layer.all, tiddler));
  const bag = home ?? (isEssential(tiddler) ? layer.listed.at(-1) : undefined);
  const position = bags.findIndex(({ name }) => name === bag?.name);
  // One bag may select from several layers, and then the later layer wins.
  return position * layers.length + layers.indexOf(layer);
}
