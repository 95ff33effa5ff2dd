import { hasRightEverywhere } from "../../proxy-rules/bags.ts";
import { isPersonal, isSetting, isWorkInProgress } from "../../proxy-rules/kinds.ts";
import { displaces, findShown } from "../../proxy-rules/layers.ts";
import { mayDelete } from "../../proxy-rules/may-write.ts";
import { demand } from "./admit.ts";
import { changeShared, type Held } from "./change-shared.ts";
import { guardCode } from "./confirmation.ts";
import type { Precondition } from "./preconditions.ts";
import { dropSetAside } from "./save-personal.ts";
import { isSupplied } from "./supplied.ts";
import { PERSONAL_BAG, personalOf, viewOne } from "./view.ts";
import type { Visit } from "./wiki.ts";

interface Removal {
  readonly title: string;
  readonly precondition: Precondition | undefined;
  /** The revision that the client has. */
  readonly base?: string | undefined;
  /** The title under which the client has just saved the same tiddler. */
  readonly renamedTo?: string | undefined;
}

/** Deletes what the user sees under a title. False if they see nothing there, be it missing or hidden. */
export async function remove(visit: Visit, removal: Removal): Promise<boolean> {
  const { title, precondition, base } = removal;
  if (isSupplied(title)) return false;
  const personal = personalOf(visit);
  const own = precondition && (await personal?.get(title));
  if (personal && base && visit.bag === PERSONAL_BAG && own?.revision !== base) {
    await dropSetAside(personal, title, base);
  }
  if (own) precondition(own.revision);
  const wasPersonal = (await personal?.remove(title)) || visit.bag === PERSONAL_BAG;
  // The shared tiddler below a personal one stays, unless it is an older copy of the same draft.
  if (wasPersonal && !(await seesLeftover(visit, title))) return true;
  const shared = { ...removal, precondition: wasPersonal ? undefined : precondition };
  if (await changeShared(visit.wiki, title, (slots) => removeShared(visit, slots, shared))) return true;
  // What a visitor saved was dropped, so there is nothing to find when they delete it.
  return wasPersonal || isPersonal({ title }) || (!visit.user && isSetting({ title }));
}

async function seesLeftover(visit: Visit, title: string): Promise<boolean> {
  if (!visit.wiki.layers.some((layer) => hasRightEverywhere(layer, visit.user, "read"))) return false;
  const visible = await viewOne(visit, title);
  return visible !== undefined && isWorkInProgress(visible.tiddler);
}

async function removeShared(
  visit: Visit,
  slots: Held[],
  { precondition, renamedTo }: Removal,
): Promise<boolean> {
  const { wiki, user } = visit;
  // A system tiddler that the server leaves out of its page looks like a shadow.
  const unlisted = slots.map((slot) => ({ ...slot, isShadow: false }));
  const shown = findShown(wiki, user, slots) ?? findShown(wiki, user, unlisted);
  if (!shown) return false;
  const { layer, tiddler, mirror, recorder } = shown;
  const decision = mayDelete(layer, user, tiddler, shown.isOpenToData);
  // The control panel resets a setting by deleting it. For those who may not share that, it stays as shared.
  if (!decision.allowed && isSetting(tiddler)) return true;
  demand(visit, decision, "write_denied");
  precondition?.(shown.revision);
  guardCode(visit, tiddler);

  await recorder.found(tiddler);
  await shown.remove(user);
  await mirror.record(tiddler.title, undefined);
  await recorder.deleted(tiddler.title, user, renamedTo);
  if (layer.part) {
    const below = slots.filter((slot) => slot.layer === layer || displaces(layer, slot.layer));
    await Promise.all(below.map((slot) => noteUncovered(slot, tiddler.title)));
  }
  return true;
}

/** A server with bags of its own may have had another copy below the deleted one. */
async function noteUncovered({ upstream, mirror }: Held, title: string): Promise<void> {
  const uncovered = await upstream.read(title);
  if (uncovered) await mirror.record(title, uncovered);
}
