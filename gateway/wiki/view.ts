// What one user sees of a wiki: the shared tiddlers that they may read, with their personal ones on top.
import { bagsHolding, homeBag } from "../../proxy-rules/bags.ts";
import { isExecutable } from "../../proxy-rules/kinds.ts";
import { findShown } from "../../proxy-rules/layers.ts";
import type { Layer } from "../../proxy-rules/recipe.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { PersonalTiddlers } from "../storage/personal-tiddlers.ts";
import type { Versioned } from "../upstreams/revision.ts";
import { isSupplied } from "./supplied.ts";
import type { Source, Visit, Wiki } from "./wiki.ts";

/** No bag in a config can have this name. */
export const PERSONAL_BAG = "_personal";

export interface Visible extends Versioned {
  readonly bag: string;
  /** Absent for a personal tiddler. */
  readonly source?: Source;
}

/** What became of a save. */
export interface Saved extends Visible {
  /** Set if it holds someone else's changes too: the revision of the author's own text, as a later base. */
  readonly unmerged?: string | undefined;
  /** Set if it was merged just now with an edit: the other editors, as far as they are known. */
  readonly mergedWith?: readonly string[] | undefined;
  /** Set if it is a rename that took in changes under the old title: the revision that it holds of that. */
  readonly fromRevision?: string;
  /** It replaced what another tab had saved, which is now a draft of its own. */
  readonly hasSetAside?: boolean;
}

/** Each upstream of a wiki with its tiddlers. */
export type Contents = readonly { source: Source; tiddlers: ReadonlyMap<string, Versioned> }[];

/** All of them or an error, never a part: a client would delete what a part lacks. */
export function contentsOf({ sources }: Wiki): Promise<Contents> {
  return Promise.all(sources.map(async (source) => ({ source, tiddlers: await source.mirror.current() })));
}

export async function viewOne(visit: Visit, title: string): Promise<Visible | undefined> {
  const shared = sharedCopy(visit, await contentsOf(visit.wiki), title);
  const personal = await personalOf(visit)?.get(title);
  return personal && isCoverable(shared) ? { ...personal, bag: PERSONAL_BAG } : shared;
}

export function sharedCopy({ wiki, user }: Visit, contents: Contents, title: string): Visible | undefined {
  if (isSupplied(title)) return undefined;
  const slots = contents.map(({ source, tiddlers }) => {
    const { tiddler, revision = "" } = tiddlers.get(title) ?? {};
    return { layer: source.layer, source, tiddler, revision };
  });
  const shown = findShown(wiki, user, slots);
  if (!shown) return undefined;
  const { layer, source, tiddler, revision } = shown;
  return { tiddler, revision, source, bag: bagNameOf(layer, tiddler) };
}

/** A visitor has nowhere to keep any. */
export function personalOf({ wiki, user }: Visit): PersonalTiddlers | undefined {
  return user ? new PersonalTiddlers(wiki.gate.platform.database, user.id, wiki.name) : undefined;
}

/** The core may lie in a bag that the wiki does not list, and then goes by the name that fits any. */
export function bagNameOf(layer: Layer, tiddler: Tiddler): string {
  return homeBag(layer, bagsHolding(layer.all, tiddler))?.name ?? "default";
}

/** Covering a plugin would leave its author with a wiki that cannot start, and no way to undo it. */
export function isCoverable(shared: Visible | undefined): boolean {
  return !shared || !isExecutable(shared.tiddler) || "draft.of" in shared.tiddler;
}
