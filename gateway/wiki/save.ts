import { isPersonal } from "../../proxy-rules/kinds.ts";
import { displaces, findShown, maySaveIn, placeSave } from "../../proxy-rules/layers.ts";
import { nameOf } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { Problem } from "../http/problem.ts";
import { hasSameFields, versioned } from "../upstreams/revision.ts";
import { demand } from "./admit.ts";
import { changeShared, type Held } from "./change-shared.ts";
import { guardCode, guardPersonal } from "./confirmation.ts";
import { findFormerHome } from "./former-home.ts";
import { hasArrived, reconcile } from "./merge/reconcile.ts";
import type { Save } from "./parse-save.ts";
import { isSupplied } from "./supplied.ts";
import { bagNameOf, PERSONAL_BAG, personalOf, type Visible, viewOne } from "./view.ts";
import type { Visit } from "./wiki.ts";

export interface Saved extends Visible {
  /** Set if it holds someone else's changes too: the revision of the author's own text, in the history. */
  readonly unmerged?: string | undefined;
}

/** Stores a tiddler where the rules say that it belongs, or throws the reason why not. */
export async function save(visit: Visit, request: Save): Promise<Saved> {
  const { title } = request.tiddler;
  if (isSupplied(title)) {
    throw new Problem(403, "title_reserved", "The gateway supplies that tiddler itself.");
  }
  const signed = { ...request, tiddler: { ...request.tiddler, modifier: nameOf(visit.user) } };
  // A draft needs no upstream, so typing is safe while the wiki server is down.
  if (isPersonal(signed.tiddler)) return savePersonal(visit, signed);
  return changeShared(visit.wiki, title, (slots) => saveShared(visit, signed, slots));
}

async function saveShared(visit: Visit, request: Save, slots: Held[]): Promise<Saved> {
  const { wiki, user } = visit;
  // A hidden tiddler has no part in what follows, or an error would tell that it exists.
  const shown = findShown(wiki, user, slots);
  const mine = request.keepsText ? withTextOf(shown?.tiddler, request.tiddler) : request.tiddler;
  const { slot, decision } = placeSave(wiki, user, mine, slots, await findFormerHome(visit, mine, slots));
  demand(visit, decision, "write_denied");
  if (decision.personal) return savePersonal(visit, request);
  request.precondition?.(shown?.revision);

  const { base } = request;
  const isMerged = base !== undefined && shown !== undefined && shown.revision !== base;
  // The author's own text goes into the history too, so that a merge can be undone.
  const unmerged = isMerged ? await versioned(await slot.upstream.asStored(mine, undefined)) : undefined;
  if (isMerged && unmerged && (await hasArrived(shown, unmerged, base))) {
    const bag = bagNameOf(shown.layer, shown.tiddler);
    return { ...(await versioned(shown.tiddler)), bag, unmerged: unmerged.revision };
  }
  const merged = isMerged ? await reconcile(visit, slots, base, mine, shown) : mine;
  const next = await versioned(await slot.upstream.asStored(merged, slot.tiddler));
  // Merging, and the upstream's own reading of the tiddler, may have changed its bags or made code of it.
  const final = maySaveIn(wiki, user, next.tiddler, slot, slots);
  demand(visit, final, "write_denied");
  if (final.personal) return savePersonal(visit, request);
  guardCode(visit, next.tiddler, slot.tiddler, shown?.tiddler);

  const displaced = slots.filter((other) => other.tiddler && displaces(slot.layer, other.layer));
  for (const { tiddler, isShadow, recorder } of [slot, ...displaced]) {
    if (tiddler && !isShadow) await recorder.found(tiddler);
  }
  const stored = await slot.write(next.tiddler, user);
  await slot.mirror.record(mine.title, stored);
  for (const { mirror } of displaced) await mirror.record(mine.title, undefined);
  const kept = hasSameFields(stored.tiddler, next.tiddler) ? next : await versioned(stored.tiddler);
  if (unmerged) await slot.recorder.saved(unmerged, user);
  await slot.recorder.saved(kept, user);
  await personalOf(visit)?.remove(mine.title);
  return { ...kept, bag: bagNameOf(slot.layer, kept.tiddler), unmerged: unmerged?.revision };
}

/** A visitor's is acknowledged and dropped: an error would stop their page from syncing at all. */
async function savePersonal(visit: Visit, { tiddler, keepsText, precondition }: Save): Promise<Saved> {
  guardPersonal(visit, tiddler);
  const needsText = keepsText && tiddler.text === undefined;
  const seen = needsText || precondition ? await viewOne(visit, tiddler.title) : undefined;
  precondition?.(seen?.revision);
  const kept = await versioned(needsText ? withTextOf(seen?.tiddler, tiddler) : tiddler);
  const { platform, config } = visit.wiki.gate;
  await personalOf(visit)?.put(kept, platform.now(), config.limits.personalBytes);
  return { ...kept, bag: PERSONAL_BAG };
}

function withTextOf(stored: Tiddler | undefined, tiddler: Tiddler): Tiddler {
  if (stored) return { ...tiddler, text: stored.text ?? "" };
  // As after renaming a tiddler that was never opened. The deletion of the old title must not follow.
  const detail = "The tiddler was sent without its text, and there is none to keep.";
  throw new Problem(409, "text_not_loaded", detail);
}
