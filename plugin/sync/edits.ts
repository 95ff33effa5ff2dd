// Which version each edit began from. A tiddler's `revision` field cannot tell: its own saves leave it stale.
import { say } from "../say.ts";
import { causeOf } from "./automatic.ts";
import { NEW, NO_DRAFT_NOTES, withChoiceByHand } from "./draft-notes.ts";
import { isDraft } from "./kinds.ts";
import { hasUnsentEdit, localCopy, recordOf } from "./records.ts";
import { showAlert } from "./screen.ts";

/** An unsent change or deletion that came from the editor or from a rename. */
export interface Edit {
  base: string;
  /** The tiddler's change count when the edit began. */
  readonly openedAt: number;
  readonly draft?: Tiddler | undefined;
  /** Titles that must not be deleted before this is saved: its draft, and its former names. */
  readonly replaces: readonly string[];
  /** The stored tiddler that it began from, if that has another title. */
  origin?: Origin | undefined;
  /** Of a deletion that is part of a rename. */
  readonly renamedTo?: string;
  /** Changes to other tiddlers, which are made only once this is saved. */
  readonly followUps?: (() => void)[];
}

interface Origin {
  readonly title: string;
  readonly base: string;
}

const edits = new Map<string, Edit>();
/** By the title of a draft: its tiddler's change count when it was opened. */
const openings = new Map<string, number>();

export function editOf(title: string): Edit | undefined {
  return edits.get(title);
}

export function endEdit(title: string): void {
  edits.delete(title);
}

/** The revision that the page's copy of a tiddler stands on. */
export function baseOf(title: string): string {
  return unsentEditOf(title)?.base ?? (recordOf(title)?.revision || NEW);
}

function unsentEditOf(title: string): Edit | undefined {
  return hasUnsentEdit(title) ? edits.get(title) : undefined;
}

/** Once a version is saved, whatever was begun from it stands on its revision. */
export function rebase(title: string, changeCount: number, revision: string): void {
  const edit = edits.get(title);
  if (edit && edit.openedAt >= changeCount) Object.assign(edit, { base: revision, origin: undefined });
  for (const [draftTitle, openedAt] of openings) {
    const draft = localCopy(draftTitle);
    if (!draft) openings.delete(draftTitle);
    else if (draft.getFieldString("draft.of") === title && openedAt >= changeCount) {
      $tw.wiki.addTiddler(new $tw.Tiddler(draft, { "draft.base": revision }));
    }
  }
}

/** For a draft that is made of a refused edit, and so does not begin from what the page now shows. */
export function forgetOpening(draftTitle: string): void {
  openings.delete(draftTitle);
}

export function watchEdits(): void {
  stampDrafts();
  ignoreClosedDrafts();
  deferRelinking();
  $tw.hooks.addHook("th-saving-tiddler", (tiddler, draft) => {
    if (draft) noteSave(tiddler.fields.title, draft.getFieldString("draft.of").trim(), draft);
    return new $tw.Tiddler(tiddler, NO_DRAFT_NOTES);
  });
  $tw.hooks.addHook("th-renaming-tiddler", (tiddler, old) => {
    if (old) noteSave(tiddler.fields.title, old.fields.title);
    return tiddler;
  });
  $tw.hooks.addHook("th-deleting-tiddler", (tiddler) => {
    const title = tiddler.getFieldString("draft.of");
    if (title && recordOf(title)) edits.set(title, { ...startOf(title, tiddler), replaces: [] });
    return tiddler;
  });
}

/** A rename changes tags and lists in other tiddlers, which must not happen if it is refused. */
function deferRelinking(): void {
  $tw.wiki.relinkTiddler = (from, to, options) => {
    // Looked up late, since a plugin may put its own in the place of TiddlyWiki's.
    const relink = () => Object.getPrototypeOf($tw.wiki).relinkTiddler.call($tw.wiki, from, to, options);
    const rename = unsentEditOf(to);
    if (rename?.followUps && rename.replaces.includes(from)) rename.followUps.push(relink);
    else relink();
  };
}

/**
 * An editor that is fading out still takes clicks and keys, as from a double click, and writes to its draft. That
 * would make an ordinary tiddler, whose title tells everybody that of the one edited.
 */
function ignoreClosedDrafts(): void {
  const closed = new Set<string>();
  const deleteTiddler = $tw.wiki.deleteTiddler.bind($tw.wiki);
  $tw.wiki.deleteTiddler = (title) => {
    if (isDraft(localCopy(title))) closed.add(title);
    deleteTiddler(title);
  };
  const addTiddler = $tw.wiki.addTiddler.bind($tw.wiki);
  $tw.wiki.addTiddler = (given) => {
    const tiddler = given instanceof $tw.Tiddler ? given : new $tw.Tiddler(given);
    const { title } = tiddler.fields;
    if (isDraft(tiddler) || !closed.has(title) || editOf(title)) addTiddler(tiddler);
  };
}

/** Core, plugins and wikitext make drafts in many ways, and all of them end here. */
function stampDrafts(): void {
  const addTiddler = $tw.wiki.addTiddler.bind($tw.wiki);
  $tw.wiki.addTiddler = (given) => {
    const tiddler = given instanceof $tw.Tiddler ? given : new $tw.Tiddler(given);
    if (!isDraft(tiddler)) return addTiddler(tiddler);
    const earlier = localCopy(tiddler.fields.title);
    if (tiddler.hasField("draft.base")) return addTiddler(withChoiceByHand(earlier, tiddler));
    const title = tiddler.getFieldString("draft.of");
    const kept = earlier?.getFieldString("draft.of") === title && earlier.getFieldString("draft.base");
    if (!kept) openings.set(tiddler.fields.title, $tw.wiki.getChangeCount(title));
    addTiddler(new $tw.Tiddler(tiddler, { "draft.base": kept || baseOf(title) }));
  };

  // Otherwise every draft would count as changed, and closing one would always ask first.
  const { isEqual } = $tw.Tiddler.prototype;
  $tw.Tiddler.prototype.isEqual = function (this: Tiddler, other, ignored = []) {
    return isEqual.call(this, other, [...ignored, ...Object.keys(NO_DRAFT_NOTES)]);
  };
}

function noteSave(title: string, oldTitle: string, draft?: Tiddler): void {
  const replaces = new Set([oldTitle, title].flatMap((each) => edits.get(each)?.replaces ?? []));
  const followUps = [...new Set([oldTitle, title])].flatMap((each) => unsentEditOf(each)?.followUps ?? []);
  const origin = findOrigin(title, oldTitle, draft);
  if (draft) replaces.add(draft.fields.title);
  if (oldTitle !== title) {
    replaces.add(oldTitle);
    if (recordOf(oldTitle))
      edits.set(oldTitle, { ...startOf(oldTitle, draft), replaces: [], renamedTo: title });
  }
  replaces.delete(title);
  const start = startOf(title, oldTitle === title ? draft : undefined);
  if (start.openedAt < $tw.wiki.getChangeCount(title)) setAside(title);
  edits.set(title, { ...start, draft, replaces: [...replaces], origin, followUps });
}

function findOrigin(title: string, oldTitle: string, draft: Tiddler | undefined): Origin | undefined {
  const former = (oldTitle === title && draft?.getFieldString("draft.from")) || oldTitle;
  const origin = unsentEditOf(oldTitle)?.origin ?? { title: former, base: startOf(oldTitle, draft).base };
  return origin.title === title || origin.base === NEW ? undefined : origin;
}

/** An older draft is about to replace a change that the gateway never got, and so could not merge. */
function setAside(title: string): void {
  const unsent = localCopy(title);
  if (!unsent || !hasUnsentEdit(title) || causeOf(title) === "automatic") return;
  const names = { title: $tw.wiki.generateDraftTitle(title), "draft.of": title, "draft.title": title };
  openings.delete(names.title);
  $tw.wiki.addTiddler(new $tw.Tiddler(unsent, names, { "draft.base": baseOf(title) }));
  showAlert(say("Sync/SetAside", { title }));
}

function startOf(title: string, draft: Tiddler | undefined): Pick<Edit, "base" | "openedAt"> {
  const base = draft?.getFieldString("draft.base");
  if (draft && base) return { base, openedAt: openings.get(draft.fields.title) ?? -1 };
  return { base: baseOf(title), openedAt: $tw.wiki.getChangeCount(title) };
}

/** The unsent deletions that belong to a tiddler's save. Wikitext renames by copying, so equal text counts. */
export function replacedBy(title: string, deleted: readonly string[]): string[] {
  const named = edits.get(title)?.replaces ?? [];
  const tiddler = localCopy(title);
  const text = isDraft(tiddler) ? undefined : tiddler?.getFieldString("text");
  const hasSameText = (other: string) => text && recordOf(other)?.adaptorInfo?.copy?.fields.text === text;
  return deleted.filter((other) => named.includes(other) || hasSameText(other));
}

export function unsentDeletions(): string[] {
  return Object.keys($tw.syncer.tiddlerInfo).filter((title) => !$tw.wiki.tiddlerExists(title));
}
