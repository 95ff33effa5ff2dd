// What becomes of an edit that the gateway will not take.
import { say } from "../say.ts";
import type { Refusal } from "./client.ts";
import { baseOf, editOf, endEdit, forgetOpening, replacedBy, unsentDeletions } from "./edits.ts";
import { isDraft, STORY } from "./kinds.ts";
import { localCopy, putBack, recordOf } from "./records.ts";
import { showAlert } from "./screen.ts";

/** Turns the edit into a draft that says why it was refused, and shows the shared tiddlers as they were. */
export function keepAsDraft(tiddler: Tiddler, refusal: Refusal): void {
  const { title } = tiddler.fields;
  const from = editOf(title)?.draft;
  const replaced = replacedBy(title, unsentDeletions()).filter(
    (other) => !isDraft(recordOf(other)?.adaptorInfo?.copy),
  );
  const renamed = replaced.find((other) => editOf(title)?.replaces.includes(other));
  const original = renamed ?? title;
  const draft = new $tw.Tiddler(tiddler, {
    "draft.of": original,
    "draft.title": title,
    "draft.base": baseOf(original),
    "draft.refusal": refusal.code || "refused",
    "draft.reason": refusal.message,
  });
  for (const each of [title, ...replaced]) {
    putBack(each);
    endEdit(each);
  }

  const draftTitle = titleFor(draft, from?.fields.title);
  forgetOpening(draftTitle);
  $tw.wiki.addTiddler(new $tw.Tiddler(draft, { title: draftTitle }));
  const story = $tw.wiki.getTiddlerList(STORY).filter((each) => each !== draftTitle);
  if (from || story.includes(title)) {
    const list = story.includes(title)
      ? story.map((each) => (each === title ? draftTitle : each))
      : [draftTitle, ...story];
    $tw.wiki.addTiddler(new $tw.Tiddler(localCopy(STORY), { title: STORY, list }));
  }
  // The editor says why, but only to someone who is still looking at it.
  if (!story.includes(title)) showAlert(say("Sync/KeptAsDraft", { title, reason: refusal.message }));
}

/** Never that of a draft with other content. Wikitext that repeats a refused change gets one draft, not many. */
function titleFor(draft: Tiddler, former: string | undefined): string {
  if (former && !$tw.wiki.tiddlerExists(former)) return former;
  const twin = $tw.wiki
    .filterTiddlers("[has[draft.refusal]]")
    .find((other) => draft.isEqual(localCopy(other), ["title", "created", "modified", "revision", "bag"]));
  return twin ?? $tw.wiki.generateDraftTitle(draft.getFieldString("draft.of"));
}

export function bringBack(title: string, refusal: Refusal): void {
  putBack(title);
  const reason = refusal.status === 412 ? say("Sync/ChangedMeanwhile") : refusal.message;
  showAlert(say("Sync/NotDeleted", { title, reason }));
}
