import { hasRight, hasRightSomewhere } from "./bags.ts";
import { allow, type Decision, deny } from "./decision.ts";
import { isCode, isExecutable, isPersonal, isSetting, isWorkInProgress } from "./kinds.ts";
import { mayRead } from "./may-read.ts";
import { isPluginData } from "./plugin-data.ts";
import type { Actor } from "./principals.ts";
import type { Layer, Recipe } from "./recipe.ts";
import type { Tiddler } from "./tiddler.ts";

export interface SaveDecision extends Decision {
  /** Kept for its author alone, and not sent upstream. */
  readonly personal: boolean;
}

/**
 * Judges a save by the tiddler as it will be stored and, if there is one, as the upstream holds it now.
 * The `data` right counts only if the title `isOpenToData`, being known to override no part of a plugin.
 */
export function maySave(
  layer: Layer,
  actor: Actor,
  next: Tiddler,
  current?: Tiddler,
  isOpenToData = false,
): SaveDecision {
  if (isPersonal(next)) {
    return { ...allow("Drafts, story lists and the like are kept for their author alone."), personal: true };
  }
  const sharing = mayShare(layer, actor, next, current, isOpenToData);
  if (!sharing.allowed && isSetting(next) && !(current && isExecutable(current))) {
    return { ...allow(`The setting is kept for its author alone. ${sharing.reason}`), personal: true };
  }
  return { ...sharing, personal: false };
}

export function mayWriteSomething({ layers }: Recipe, actor: Actor): boolean {
  return layers.some((layer) => hasRightSomewhere(layer, actor, "write"));
}

export function mayDelete(layer: Layer, actor: Actor, current: Tiddler, isOpenToData = false): Decision {
  // Whoever is shown a leftover draft may clear it away.
  return isWorkInProgress(current)
    ? mayRead(layer, actor, current)
    : mayChange(layer, actor, current, isOpenToData);
}

function mayShare(
  layer: Layer,
  actor: Actor,
  next: Tiddler,
  current: Tiddler | undefined,
  isOpenToData: boolean,
): Decision {
  // The new form goes first: where its title is enough to refuse it, nothing tells whether it exists.
  const asItWillBe = mayChange(layer, actor, next, isOpenToData);
  if (!asItWillBe.allowed || !current) return asItWillBe;
  const asItIs = mayDelete(layer, actor, current, isOpenToData);
  if (asItIs.allowed) return asItWillBe;
  return mayRead(layer, actor, current).allowed ? asItIs : deny("That title cannot be used. Choose another.");
}

function mayChange(layer: Layer, actor: Actor, tiddler: Tiddler, isOpenToData: boolean): Decision {
  const write = hasRight(layer, actor, "write", tiddler);
  if (!write.allowed || !isCode(tiddler)) return write;
  const code = hasRight(layer, actor, "code", tiddler);
  if (code.allowed) return allow(`${write.reason} ${code.reason}`);
  if (!isOpenToData || !isPluginData(layer, tiddler)) {
    return deny(`That tiddler changes the wiki for everybody. ${code.reason}`);
  }
  const data = hasRight(layer, actor, "data", tiddler);
  return data.allowed
    ? allow(`${write.reason} ${data.reason}`)
    : deny(`That tiddler is a plugin's data. ${data.reason}`);
}
