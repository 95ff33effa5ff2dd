import { hasRightEverywhere } from "../../proxy-rules/bags.ts";
import { isPersonal, isSetting, isWorkInProgress } from "../../proxy-rules/kinds.ts";
import { mayRead } from "../../proxy-rules/may-read.ts";
import { mayDelete } from "../../proxy-rules/may-write.ts";
import { demand } from "./admit.ts";
import { changeShared } from "./change-shared.ts";
import { isSupplied } from "./supplied.ts";
import { PERSONAL_BAG, personalOf, viewOne } from "./view.ts";
import type { Visit } from "./wiki.ts";

/** Deletes what the user sees under a title. False if they see nothing there, be it missing or hidden. */
export async function remove(visit: Visit, title: string, bag: string): Promise<boolean> {
  if (isSupplied(title)) return false;
  const wasPersonal = (await personalOf(visit)?.remove(title)) || bag === PERSONAL_BAG;
  // The shared tiddler below a personal one stays, unless it is an older copy of the same draft.
  if (wasPersonal && !(await seesLeftover(visit, title))) return true;
  if (await removeShared(visit, title)) return true;
  // What a visitor saved was dropped, so there is nothing to find when they delete it.
  return wasPersonal || isPersonal({ title }) || (!visit.user && isSetting({ title }));
}

async function seesLeftover(visit: Visit, title: string): Promise<boolean> {
  if (!hasRightEverywhere(visit.wiki.layer, visit.user, "read")) return false;
  const visible = await viewOne(visit, title);
  return visible !== undefined && isWorkInProgress(visible.tiddler);
}

function removeShared(visit: Visit, title: string): Promise<boolean> {
  const { wiki, user } = visit;
  return changeShared(wiki, title, async (current) => {
    if (!current || !mayRead(wiki.layer, user, current).allowed) return false;
    const decision = mayDelete(wiki.layer, user, current);
    // The control panel resets a setting by deleting it. For those who may not share that, it stays as shared.
    if (!decision.allowed && isSetting(current)) return true;
    demand(visit, decision, "write_denied");
    await wiki.upstream.remove(current, user);
    await wiki.mirror.record(title, undefined);
    return true;
  });
}
