// What one user sees of a wiki: the shared tiddlers that they may read, with their personal ones on top.
import { bagsHolding, homeBag } from "../../proxy-rules/bags.ts";
import { isExecutable } from "../../proxy-rules/kinds.ts";
import { mayRead } from "../../proxy-rules/may-read.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { PersonalTiddlers } from "../storage/personal-tiddlers.ts";
import type { Versioned } from "../upstreams/revision.ts";
import { isSupplied } from "./supplied.ts";
import type { Visit, Wiki } from "./wiki.ts";

/** No bag in a config can have this name. */
export const PERSONAL_BAG = "_personal";

export interface Visible extends Versioned {
  readonly bag: string;
}

export async function viewAll(visit: Visit, options: { withText: boolean }): Promise<Map<string, Visible>> {
  const view = new Map<string, Visible>();
  for (const [title, shared] of await visit.wiki.mirror.current()) {
    const visible = ifReadable(visit, shared);
    if (visible) view.set(title, visible);
  }
  for (const personal of (await personalOf(visit)?.all(options)) ?? []) {
    const { title } = personal.tiddler;
    view.set(title, cover(view.get(title), personal));
  }
  return view;
}

export async function viewOne(visit: Visit, title: string): Promise<Visible | undefined> {
  const shared = ifReadable(visit, (await visit.wiki.mirror.current()).get(title));
  const personal = await personalOf(visit)?.get(title);
  return personal ? cover(shared, personal) : shared;
}

/** A visitor has nowhere to keep any. */
export function personalOf({ wiki, user }: Visit): PersonalTiddlers | undefined {
  return user ? new PersonalTiddlers(wiki.gate.platform.database, user.id, wiki.name) : undefined;
}

/** The core may lie in a bag that the wiki does not list, and then goes by the name that fits any. */
export function bagNameOf({ layer }: Wiki, tiddler: Tiddler): string {
  return homeBag(layer, bagsHolding(layer.all, tiddler))?.name ?? "default";
}

function ifReadable({ wiki, user }: Visit, shared: Versioned | undefined): Visible | undefined {
  if (!shared || isSupplied(shared.tiddler.title)) return undefined;
  const { tiddler, revision } = shared;
  return mayRead(wiki.layer, user, tiddler).allowed
    ? { tiddler, revision, bag: bagNameOf(wiki, tiddler) }
    : undefined;
}

/** Covering a plugin would leave its author with a wiki that cannot start, and no way to undo it. */
function cover(shared: Visible | undefined, personal: Versioned): Visible {
  const isPlugin = shared && isExecutable(shared.tiddler) && !("draft.of" in shared.tiddler);
  return isPlugin ? shared : { ...personal, bag: PERSONAL_BAG };
}
