import { causeOf } from "./automatic.ts";
import { asRefusal, type Refusal } from "./client.ts";
import { editOf, replacedBy, unsentDeletions } from "./edits.ts";
import { isPersonal } from "./kinds.ts";
import type { Receiver } from "./receiver.ts";
import { hasUnsentEdit, localCopy, recordOf } from "./records.ts";
import { showTrouble } from "./screen.ts";
import type { Sender } from "./sender.ts";

const RETRY_MS = 3000;
const LOADS_AT_ONCE = 24;

/** Chooses the syncer's next task. A title that fails waits by itself, and holds up no other. */
export class Queue {
  readonly #sender: Sender;
  readonly #receiver: Receiver;
  readonly #onSharedChange: () => void;
  readonly #failures = new Map<string, { refusal: Refusal; retryAt: number }>();
  #pollFailure: Refusal | undefined;
  /** Nothing can get through, so nothing is sent until a poll has. */
  #isCutOff = false;

  constructor(sender: Sender, receiver: Receiver, onSharedChange: () => void) {
    this.#sender = sender;
    this.#receiver = receiver;
    this.#onSharedChange = onSharedChange;
  }

  notePoll(failure: Refusal | undefined): void {
    const isMended = this.#pollFailure !== undefined && !failure;
    const wasCutOff = this.#isCutOff;
    if (isMended) this.#failures.clear();
    this.#pollFailure = failure;
    this.#isCutOff = failure !== undefined && cutsOff(failure);
    this.#showTrouble();
    if (isMended || wasCutOff || this.#receiver.wanted().length > 0) $tw.syncer.processTaskQueue();
  }

  next(): SyncTask | true | null {
    if (this.#isCutOff) return null;
    const edited = $tw.syncer.getSyncedTiddlers().filter((title) => localCopy(title) && hasUnsentEdit(title));
    const unsent = [...new Set([...this.#sender.unanswered(), ...edited])];
    const saves = unsent.filter((title) => !this.#sender.isResting(title));
    const ready = saves.filter((title) => this.#isDue(title) && !isThrottled(title));
    const save = ready.find((title) => causeOf(title) !== "automatic");
    if (save !== undefined) return this.#task([save], (title) => this.#save(title));

    const deletions = unsentDeletions();
    const held = new Set(unsent.flatMap((title) => [title, ...replacedBy(title, deletions)]));
    const deletion = deletions.find((title) => !held.has(title) && this.#isDue(title));
    if (deletion !== undefined) return this.#task([deletion], (title) => this.#delete(title));

    const wanted = this.#receiver.wanted();
    const loads = wanted.filter((title) => this.#isDue(title)).slice(0, LOADS_AT_ONCE);
    if (loads.length > 0) return this.#task(loads, (title) => this.#receiver.load(title));

    // Last, since a plugin may have something to note in every tiddler of the wiki.
    if (ready.length > 0) return this.#task(ready.slice(0, 1), (title) => this.#save(title));

    const pending = new Set([...saves, ...deletions, ...wanted]);
    for (const title of this.#failures.keys()) if (!pending.has(title)) this.#failures.delete(title);
    this.#showTrouble();
    return pending.size > 0 || null;
  }

  async #save(title: string): Promise<void> {
    const tiddler = localCopy(title);
    await this.#sender.save(title);
    if (tiddler && !isPersonal(tiddler)) this.#onSharedChange();
  }

  async #delete(title: string): Promise<void> {
    await this.#sender.delete(title);
    // It may have covered another copy.
    this.#onSharedChange();
  }

  #isDue(title: string): boolean {
    return (this.#failures.get(title)?.retryAt ?? 0) <= Date.now();
  }

  #task(titles: string[], work: (title: string) => Promise<void>): SyncTask {
    const attempt = async (title: string) => {
      try {
        await work(title);
        this.#failures.delete(title);
      } catch (error) {
        const refusal = asRefusal(error);
        this.#failures.set(title, { refusal, retryAt: Date.now() + RETRY_MS });
        this.#isCutOff ||= cutsOff(refusal);
      }
      this.#showTrouble();
    };
    return { run: (done) => Promise.all(titles.map(attempt)).then(() => done()) };
  }

  #showTrouble(): void {
    const [first] = this.#failures.values();
    showTrouble(this.#pollFailure ?? first?.refusal);
  }
}

function cutsOff({ status, code }: Refusal): boolean {
  return status === 0 || status === 401 || code === "wiki_denied";
}

/** Typing is sent once a second. A finished edit goes at once. */
function isThrottled(title: string): boolean {
  return !editOf(title) && (recordOf(title)?.savedAt ?? 0) > Date.now() - $tw.syncer.throttleInterval;
}
