import { say } from "../say.ts";
import { asRefusal, type GatewayClient, ignoring, isPassing, type Refusal, type Saved } from "./client.ts";
import { baseOf, type Edit, editOf, endEdit, NEW, NO_DRAFT_NOTES, rebase } from "./edits.ts";
import { isDraft, isPersonal, PERSONAL_BAG } from "./kinds.ts";
import { fillIn } from "./lazy.ts";
import { hasUnsentEdit, localCopy, putBack, recordOf, setRecord, takeIn } from "./records.ts";
import { bringBack, keepAsDraft } from "./refused.ts";
import { mayWrite, showAlert } from "./screen.ts";

/** How long a draft that the gateway has no room for is left alone, unless it changes. */
const REST_MS = 60_000;

/** One version of a tiddler on its way to the gateway. */
interface Attempt {
  readonly tiddler: Tiddler;
  readonly changeCount: number;
  readonly base: string | undefined;
  readonly edit: Edit | undefined;
}

/** Sends saves and deletions, and deals with refusals. Throws only what is worth another try. */
export class Sender {
  readonly #client: GatewayClient;
  readonly #isVisitor: boolean;
  /** These may have arrived. Each is sent again as it was, or its successor would clash with it. */
  readonly #unanswered = new Map<string, Attempt>();
  readonly #unstorable = new Map<string, { changeCount: number; until: number }>();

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
    const { tiddler, base } = attempt;
    if (this.#isVisitor && (!mayWrite() || isPersonal(tiddler))) return keepInPage(attempt);
    try {
      const fields = isDraft(tiddler) ? tiddler : new $tw.Tiddler(tiddler, NO_DRAFT_NOTES);
      const saved = await this.#client.save(fields.getFieldStrings(), base);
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
        if (bag) await this.#client.delete(title, { bag, revision }).catch(ignoring(404));
        this.#forget(title, revision);
      }
    } catch (error) {
      const refusal = asRefusal(error);
      if (!this.#isFinal(refusal)) throw refusal;
      // Another tab has written to it since, and keeps it.
      if (bag === PERSONAL_BAG) setRecord(title, undefined);
      else if (!localCopy(title)) bringBack(title, refusal);
    }
    if (!localCopy(title) || !hasUnsentEdit(title)) endEdit(title);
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
    const isOwn = isPersonal(tiddler) || recordOf(title)?.adaptorInfo?.bag === PERSONAL_BAG;
    const base = isOwn ? undefined : baseOf(title);
    return { tiddler, base, changeCount: $tw.wiki.getChangeCount(title), edit: editOf(title) };
  }

  /** A visitor has no login that could come back. */
  #isFinal(refusal: Refusal): boolean {
    return !isPassing(refusal) || (this.#isVisitor && refusal.status === 401);
  }

  #refuse({ tiddler, changeCount }: Attempt, refusal: Refusal): void {
    const { title } = tiddler.fields;
    this.#unanswered.delete(title);
    // A later version has this one's text in it, and is judged by itself.
    if ($tw.wiki.getChangeCount(title) !== changeCount) return;
    if (!isPersonal(tiddler)) {
      keepAsDraft(tiddler, refusal);
      return;
    }
    if (!this.#unstorable.has(title)) showAlert(say("Sync/OnlyHere", { title, reason: refusal.message }));
    this.#unstorable.set(title, { changeCount, until: Date.now() + REST_MS });
  }

  /** The gateway takes drafts while the wiki server is down, so the last words typed can outlast this page. */
  async #storeDraft(title: string): Promise<void> {
    const draft = editOf(title)?.draft;
    if (!draft || this.#isVisitor) return;
    const draftTitle = draft.fields.title;
    if (localCopy(draftTitle) || recordOf(draftTitle)?.adaptorInfo?.copy === draft) return;
    const saved = await this.#client.save(draft.getFieldStrings()).catch(() => undefined);
    if (!saved) return;
    // A count of 0 leaves its deletion unsent, to follow once the tiddler is saved.
    const adaptorInfo = { bag: saved.bag, copy: draft };
    setRecord(draftTitle, { revision: saved.revision, adaptorInfo, changeCount: 0 });
  }
}

/** With no bag, a tiddler stays in this browser: no list removes it, and no deletion is sent for it. */
function keepInPage({ tiddler, changeCount }: Attempt): void {
  const { title } = tiddler.fields;
  setRecord(title, { revision: recordOf(title)?.revision, adaptorInfo: {}, changeCount });
  endEdit(title);
}

function acknowledge({ tiddler, changeCount, edit }: Attempt, { bag, revision, merged }: Saved): void {
  const { title } = tiddler.fields;
  if (editOf(title) === edit) endEdit(title);
  setRecord(title, { revision, adaptorInfo: { bag, copy: tiddler }, changeCount, savedAt: Date.now() });
  rebase(title, changeCount, revision);
  // What was typed meanwhile stands on the unmerged text, and is merged in its turn.
  if (merged && !hasUnsentEdit(title)) takeIn(new $tw.Tiddler(merged));
}
