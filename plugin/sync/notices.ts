// What an author should know of a save that went through.
import { say } from "../say.ts";
import { listInWords } from "../team/audience.ts";
import type { GatewayClient, Saved, SyncReply } from "./client.ts";
import { isPersonal, isViewSetting, PERSONAL_BAG } from "./kinds.ts";
import { recordOf } from "./records.ts";
import { showNotice } from "./screen.ts";

/** Call it before the record is brought up to date. */
export function tellOfSave(tiddler: Tiddler, saved: Saved, isFromEditor: boolean): void {
  const title = tiddler.getFieldString("draft.title") || tiddler.fields.title;
  if (saved.hasSetAside) showNotice(say("Sync/OtherTab", { title }));
  if (isPersonal(tiddler)) return;

  const { mergedWith } = saved;
  if (mergedWith?.length === 0) showNotice(say("Sync/Merged/Unnamed", { title }));
  else if (mergedWith) showNotice(say("Sync/Merged/Mine", { title, names: listInWords(mergedWith) }));

  const isNewlyPersonal = saved.bag === PERSONAL_BAG && recordOf(title)?.adaptorInfo?.bag !== PERSONAL_BAG;
  if (isNewlyPersonal && (isFromEditor || !isViewSetting(title))) showNotice(say("Sync/Personal", { title }));
}

/** Tells of others' saves that were merged with the user's. The gateway keeps each until a page has shown it. */
export function tellOfMerges(client: GatewayClient, merges: SyncReply["merges"] = []): void {
  for (const { title, user, overruled } of merges) {
    showNotice(say(overruled ? "Sync/Merged/Overruled" : "Sync/Merged/Theirs", { title, user }));
    // If this fails, the notice is merely shown again.
    if (!document.hidden) client.request("DELETE", `merges/${encodeURIComponent(title)}`).catch(() => {});
  }
}
