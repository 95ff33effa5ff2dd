// What an author should know of a save that went through.
import { say } from "../say.ts";
import { listInWords } from "../team/audience.ts";
import type { GatewayClient, Saved, SyncReply } from "./client.ts";
import { isFixed, isPersonal, isViewSetting, PERSONAL_BAG } from "./kinds.ts";
import { localCopy, recordOf } from "./records.ts";
import { showNotice } from "./screen.ts";

/** Call it before the record is brought up to date. */
export function tellOfSave(tiddler: Tiddler, saved: Saved, isFromEditor: boolean): void {
  const title = tiddler.getFieldString("draft.title") || tiddler.fields.title;
  if (saved.hasSetAside) showNotice(say("Sync/OtherTab", { title }));
  if (isPersonal(tiddler) || isFixed(title)) return;

  const mergedWith = isFromEditor || !isPluginsOwn(title) ? saved.mergedWith : undefined;
  if (mergedWith?.length === 0) showNotice(say("Sync/Merged/Unnamed", { title }));
  else if (mergedWith) showNotice(say("Sync/Merged/Mine", { title, names: listInWords(mergedWith) }));

  const isNewlyPersonal = saved.bag === PERSONAL_BAG && recordOf(title)?.adaptorInfo?.bag !== PERSONAL_BAG;
  if (isNewlyPersonal && (isFromEditor || !isViewSetting(title))) showNotice(say("Sync/Personal", { title }));
}

/** Tells of others' saves that were merged with the user's. The gateway keeps each until a page has shown it. */
export function tellOfMerges(client: GatewayClient, merges: SyncReply["merges"] = []): void {
  for (const { title, user, overruled } of merges) {
    if (overruled) showNotice(say("Sync/Merged/Overruled", { title, user }));
    else if (!isPluginsOwn(title)) showNotice(say("Sync/Merged/Theirs", { title, user }));
    // If this fails, the notice is merely shown again.
    if (!document.hidden) client.request("DELETE", `merges/${encodeURIComponent(title)}`).catch(() => {});
  }
}

/** Two people who add to one to-do list see both items, and have never heard of the tiddlers that hold them. */
function isPluginsOwn(title: string): boolean {
  return title.startsWith("$:/") && /json|dictionary/.test(localCopy(title)?.getFieldString("type") ?? "");
}
