// What becomes of an edit that the gateway will not take.
import { say } from "../say.ts";
import type { Refusal } from "./client.ts";
import { NEW } from "./draft-notes.ts";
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
  const draft = new $tw.Tiddler(tiddler, originOf(title, replaced), reasonOf(refusal, from));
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

/** The fields that say which tiddler and version the edit began from. */
function originOf(title: string, replaced: readonly string[]): object {
  const edit = editOf(title);
  const followed = edit?.draft?.getFieldString("draft.from") || undefined;
  const renamed = replaced.find((other) => edit?.replaces.includes(other));
  // A renamed tiddler that someone else has deleted is not among those that this page would delete.
  const lost = renamed === undefined && !followed ? edit?.origin : undefined;
  const original = renamed ?? lost?.title ?? title;
  return {
    "draft.of": original,
    "draft.title": title,
    "draft.base": lost?.base ?? baseOf(original),
    "draft.from": followed,
  };
}

function reasonOf({ code, message, theirs }: Refusal, from: Tiddler | undefined): object {
  if (code === "clash") {
    return {
      "draft.refusal": theirs === NEW ? "gone" : code,
      "draft.reason": message,
      "draft.theirs": theirs,
    };
  }
  // A choice after an earlier conflict still holds.
  const choice = { "draft.theirs": from?.fields["draft.theirs"], "draft.keep": from?.fields["draft.keep"] };
  return { ...choice, "draft.refusal": code || "refused", "draft.reason": message };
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
