import { say } from "../say.ts";
import { type Cause, causeOf } from "./automatic.ts";
import {
  asRefusal,
  type GatewayClient,
  ignoring,
  isPassing,
  type Refusal,
  type Saved,
  type SaveOptions,
} from "./client.ts";
import { NEW, NO_DRAFT_NOTES } from "./draft-notes.ts";
import { baseOf, type Edit, editOf, endEdit, rebase } from "./edits.ts";
import { noteOutcome } from "./import-report.ts";
import { isDraft, isFixed, isPersonal, PERSONAL_BAG } from "./kinds.ts";
import { fillIn } from "./lazy.ts";
import { tellOfSave } from "./notices.ts";
import { hasUnsentEdit, localCopy, putBack, recordOf, setRecord, takeIn, takeOut } from "./records.ts";
import { bringBack, keepAsDraft } from "./refused.ts";
import { mayWrite, showAlert, showNotice } from "./screen.ts";

/** How long a draft that the gateway has no room for is left alone, unless it changes. */
const REST_MS = 60_000;
/** A change that comes back this often after being undone, with no user behind it, would do so for ever. */
const MAX_UNDOINGS = 2;

/** One version of a tiddler on its way to the gateway. */
interface Attempt {
  readonly tiddler: Tiddler;
  readonly changeCount: number;
  readonly options: SaveOptions;
  readonly cause: Cause;
  readonly edit: Edit | undefined;
}

/** Sends saves and deletions, and deals with refusals. Throws only what is worth another try. */
export class Sender {
  readonly #client: GatewayClient;
  readonly #isVisitor: boolean;
  /** These may have arrived. Each is sent again as it was, or its successor would clash with it. */
  readonly #unanswered = new Map<string, Attempt>();
  readonly #unstorable = new Map<string, { changeCount: number; until: number }>();
  readonly #undoings = new Map<string, number>();

  constructor(client: GatewayClient, isVisitor: boolean) {
    this.#client = client;
    this.#isVisitor = isVisitor;
  }

  unanswered(): string[] {
    return [...this.#unanswered.keys()];
  }

  isResting(title: string): boolean {
    const rest = this.#unstorable.get(title);
    return rest?.changeCount === $tw.wiki.getChangeCount(title) && rest.until > Date.now();
  }

  async save(title: string): Promise<void> {
    const attempt = this.#unanswered.get(title) ?? (await this.#prepare(title));
    if (!attempt) return;
    const { tiddler, options } = attempt;
    if (this.#isVisitor && (!mayWrite() || isPersonal(tiddler))) return keepInPage(attempt);
    // Or each opening of the wiki would bring a reader one refusal for every tiddler.
    if (options.isAutomatic && !mayWrite() && !title.startsWith("$:/")) return leaveUnsent(attempt);
    try {
      const fields = isDraft(tiddler) ? tiddler : new $tw.Tiddler(tiddler, NO_DRAFT_NOTES);
      const saved = await this.#client.save(fields.getFieldStrings(), options);
      this.#unanswered.delete(title);
      this.#unstorable.delete(title);
      if (this.#isVisitor && saved.bag === PERSONAL_BAG) keepInPage(attempt);
      else acknowledge(attempt, saved);
    } catch (error) {
      const refusal = asRefusal(error);
      if (this.#isFinal(refusal)) return this.#refuse(attempt, refusal);
      if (refusal.status !== 401) this.#unanswered.set(title, attempt);
      if (refusal.status >= 500) await this.#storeDraft(title);
      throw refusal;
    }
  }

  async delete(title: string): Promise<void> {
    const bag = recordOf(title)?.adaptorInfo?.bag;
    const revision = baseOf(title);
    try {
      // Someone else took the title of a new draft. Closing the draft is no reason to delete theirs.
      if (bag && revision === NEW) putBack(title);
      else {
        if (bag)
          await this.#client.delete(title, { bag, revision }, editOf(title)?.renamedTo).catch(ignoring(404));
        this.#forget(title, revision);
      }
    } catch (error) {
      const refusal = asRefusal(error);
      if (!this.#isFinal(refusal)) throw refusal;
      if (bag === PERSONAL_BAG) leaveToOtherTab(title);
      else if (!localCopy(title)) this.#refuseDeletion(title, refusal);
    }
    if (!localCopy(title) || !hasUnsentEdit(title)) endEdit(title);
  }

  #refuseDeletion(title: string, refusal: Refusal): void {
    const isLoop = !editOf(title) && this.#isLooping(title);
    bringBack(title, refusal);
    // It then comes back with the next poll, and not at once.
    if (isLoop) takeOut(title);
  }

  #isLooping(title: string): boolean {
    const count = (this.#undoings.get(title) ?? 0) + 1;
    this.#undoings.set(title, count);
    return count > MAX_UNDOINGS;
  }

  #forget(title: string, revision: string): void {
    const edit = editOf(title);
    if (edit?.base === revision) edit.base = NEW;
    setRecord(title, undefined);
  }

  async #prepare(title: string): Promise<Attempt | undefined> {
    await fillIn(this.#client, title);
    const tiddler = localCopy(title);
    if (!tiddler) return undefined;
    const edit = editOf(title);
    const cause = edit ? "user" : causeOf(title);
    // The choice in a renamed draft was about its old title.
    const draft = edit?.draft?.getFieldString("draft.of") === title ? edit.draft : undefined;
    const options = {
      // Each tab has its own story, and the last one to be saved is as good as any.
      base: isFixed(title) ? undefined : baseOf(title),
      from: edit?.origin?.title,
      fromBase: edit?.origin?.base,
      keep: draft?.getFieldString("draft.keep"),
      theirs: draft?.getFieldString("draft.theirs"),
      isAutomatic: cause === "automatic",
    };
    return { tiddler, options, cause, edit, changeCount: $tw.wiki.getChangeCount(title) };
  }

  /** A visitor has no login that could come back. */
  #isFinal(refusal: Refusal): boolean {
    return !isPassing(refusal) || (this.#isVisitor && refusal.status === 401);
  }

  #refuse(attempt: Attempt, refusal: Refusal): void {
    const { tiddler, changeCount, cause } = attempt;
    const { title } = tiddler.fields;
    this.#unanswered.delete(title);
    // A later version has this one's text in it, and is judged by itself.
    if ($tw.wiki.getChangeCount(title) !== changeCount) return;
    noteOutcome(title, refusal.message);
    const onlyHere = say("Sync/OnlyHere", { title, reason: refusal.message });
    if (cause === "automatic") {
      leaveUnsent(attempt);
    } else if (isPersonal(tiddler)) {
      if (!this.#unstorable.has(title)) showAlert(onlyHere);
      this.#unstorable.set(title, { changeCount, until: Date.now() + REST_MS });
    } else if (cause === "unknown" && this.#isLooping(title)) {
      showAlert(onlyHere);
      leaveUnsent(attempt);
    } else {
      keepAsDraft(tiddler, refusal);
    }
  }

  /** The gateway takes drafts while the wiki server is down, so the last words typed can outlast this page. */
  async #storeDraft(title: string): Promise<void> {
    const draft = editOf(title)?.draft;
    if (!draft || this.#isVisitor) return;
    const draftTitle = draft.fields.title;
    if (localCopy(draftTitle) || recordOf(draftTitle)?.adaptorInfo?.copy === draft) return;
    const options = { base: baseOf(draftTitle) };
    const saved = await this.#client.save(draft.getFieldStrings(), options).catch(() => undefined);
    if (!saved) return;
    // A count of 0 leaves its deletion unsent, to follow once the tiddler is saved.
    const adaptorInfo = { bag: saved.bag, copy: draft };
    setRecord(draftTitle, { revision: saved.revision, adaptorInfo, changeCount: 0 });
  }
}

/** With no bag, a tiddler stays in this browser: no list removes it, and no deletion is sent for it. */
function keepInPage({ tiddler, changeCount, edit }: Attempt): void {
  const { title } = tiddler.fields;
  setRecord(title, { revision: recordOf(title)?.revision, adaptorInfo: {}, changeCount });
  endEdit(title);
  noteOutcome(title, say("Sync/Import/Visitor"));
  for (const followUp of edit?.followUps ?? []) followUp();
}

/** Undoing a plugin's change would only have it made again. It stays on the screen until news replaces it. */
function leaveUnsent({ tiddler, changeCount }: Attempt): void {
  const { title } = tiddler.fields;
  setRecord(title, { revision: undefined, adaptorInfo: {}, ...recordOf(title), changeCount });
}

/** Another tab has written to a personal tiddler since, and keeps it. */
function leaveToOtherTab(title: string): void {
  const copy = recordOf(title)?.adaptorInfo?.copy;
  setRecord(title, undefined);
  if (copy && isDraft(copy)) showNotice(say("Sync/OtherTab", { title: copy.getFieldString("draft.title") }));
}

function acknowledge({ tiddler, changeCount, edit, cause }: Attempt, saved: Saved): void {
  const { title } = tiddler.fields;
  const { bag, revision, merged } = saved;
  if (cause !== "automatic") tellOfSave(tiddler, saved, edit !== undefined);
  noteOutcome(title);
  const removal = edit?.origin && editOf(edit.origin.title);
  if (removal && saved.fromBase) removal.base = saved.fromBase;
  if (editOf(title) === edit) endEdit(title);
  setRecord(title, { revision, adaptorInfo: { bag, copy: tiddler }, changeCount, savedAt: Date.now() });
  rebase(title, changeCount, revision);
  // What was typed meanwhile stands on the unmerged text, and is merged in its turn.
  if (merged && !hasUnsentEdit(title)) takeIn(new $tw.Tiddler(merged));
  for (const followUp of edit?.followUps ?? []) followUp();
}
