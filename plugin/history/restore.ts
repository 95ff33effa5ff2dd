import type { Sync } from "../sync/index.ts";
import { hasUnsentEdit } from "../sync/records.ts";
import { fieldsToJudge, previewSave, warningsOf } from "../team/preview.ts";
import { describeSave, loadFields, say, type Version } from "./versions.ts";

/** Saves a version as a new edit of the present one, after the editor's warnings. Gives the outcome in words. */
export async function restore(sync: Sync, version: Version): Promise<string> {
  const { title } = version;
  const fields = await loadFields(sync, version);
  const preview = await previewSave(sync, fieldsToJudge(fields, title), title);
  if (!preview.allowed) return say("Restore/Refused", { reason: preview.reason });
  const warnings = warningsOf(preview, title);
  if (warnings.length > 0 && !confirm([...warnings, say("Restore/Confirm")].join("\n\n"))) return "";
  // An edit that has not reached the gateway is in no history, so replacing it would lose it.
  if (hasUnsentEdit(title)) return say("Restore/Unsaved");
  await sync.save(new $tw.Tiddler(fields, $tw.wiki.getModificationFields(), { title }).getFieldStrings());
  return say("Restore/Done", { title, version: describeSave(version) });
}
