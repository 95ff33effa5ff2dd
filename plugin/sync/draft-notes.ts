// The hidden fields in which a draft remembers what it began from, and what its author chose after a conflict.
import { localCopy } from "./records.ts";

/** The base of a tiddler that did not exist. */
export const NEW = "none";

/** A draft keeps these, so that they outlast a reload. They never reach the tiddler. */
export const NO_DRAFT_NOTES = {
  "draft.base": undefined,
  /** The title that `draft.base` belongs to, if someone has renamed the tiddler since. */
  "draft.from": undefined,
  "draft.refusal": undefined,
  "draft.reason": undefined,
  /** The revision that the draft conflicts with, and which side is to win. */
  "draft.theirs": undefined,
  "draft.keep": undefined,
};

const KEEP_MINE = { "draft.refusal": "clash_seen", "draft.keep": "mine" };

/** By the title of a draft: the revision that its editor compares it with. */
const shownRevisions = new Map<string, { conflict: string; revision: string }>();

export function noteShownRevision(draft: Tiddler, revision: string): void {
  shownRevisions.set(draft.fields.title, { conflict: draft.getFieldString("draft.theirs"), revision });
}

/** The draft's next save settles the conflict that its author has seen. */
export function choose(draftTitle: string, keep: string): void {
  const draft = localCopy(draftTitle);
  if (!draft) return;
  const shown = shownRevisions.get(draftTitle);
  const conflict = draft.getFieldString("draft.theirs");
  const theirs = shown?.conflict === conflict ? shown.revision : conflict;
  const side = keep === "theirs" ? keep : "mine";
  $tw.wiki.addTiddler(new $tw.Tiddler(draft, KEEP_MINE, { "draft.keep": side, "draft.theirs": theirs }));
}

/** Someone who edits a draft with the conflict in view is settling it by hand. */
export function withChoiceByHand(earlier: Tiddler | undefined, draft: Tiddler): Tiddler {
  const isUndecided = (each: Tiddler | undefined) => each?.getFieldString("draft.refusal") === "clash";
  if (!isUndecided(earlier) || !isUndecided(draft) || draft.isEqual(earlier, ["modified"])) return draft;
  // A draft that comes from another tab has a revision of its own.
  const isNews = draft.fields.revision !== earlier?.fields.revision;
  return isNews ? draft : new $tw.Tiddler(draft, { "draft.keep": "mine" });
}

/** Turns the draft of a tiddler that someone has renamed into one of the tiddler under its new title. */
export function followRename(draftTitle: string, title: string): void {
  const draft = localCopy(draftTitle);
  if (!draft) return;
  const from = draft.getFieldString("draft.from") || draft.getFieldString("draft.of");
  $tw.wiki.addTiddler(
    new $tw.Tiddler(draft, { "draft.of": title, "draft.title": title, "draft.from": from }),
  );
}
