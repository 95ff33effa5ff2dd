import { asRefusal, type GatewayClient, isPassing } from "./client.ts";
import { endEdit } from "./edits.ts";
import { isDraft, isExecutable, isFixed, isSkinny, STORY } from "./kinds.ts";
import type { Listing } from "./listing.ts";
import { hasUnsentEdit, isTouchedSince, localCopy, recordOf, takeIn, takeOut } from "./records.ts";
import { askForReload } from "./screen.ts";

/** That of the tiddlers which the gateway puts into a page itself, and never lists. */
const SUPPLIED_REVISION = "0";

/** Brings others' changes into the page. It never touches an unsent edit. */
export class Receiver {
  readonly #client: GatewayClient;
  readonly #listing: Listing;
  readonly #wanted = new Set<string>();
  /** The listed revisions that were fetched and not taken in, so as not to fetch them again. */
  readonly #passedOver = new Map<string, string | undefined>();

  constructor(client: GatewayClient, listing: Listing) {
    this.#client = client;
    this.#listing = listing;
  }

  want(title: string): void {
    this.#wanted.add(title);
  }

  wanted(): string[] {
    return [...this.#wanted].filter((title) => !hasUnsentEdit(title));
  }

  /** `askedAt` is the records' clock when the listing was asked for: it knows nothing of later saves. */
  compare(askedAt: number): void {
    for (const title of new Set([...this.#listing.titles(), ...Object.keys($tw.syncer.tiddlerInfo)])) {
      const listed = this.#listing.revisionOf(title);
      const record = recordOf(title);
      if (listed === record?.revision || isFixed(title)) continue;
      if (isTouchedSince(title, askedAt) || hasUnsentEdit(title)) continue;
      if (listed === undefined) dropUnlisted(title);
      else if (this.#passedOver.get(title) !== listed && !isOpenDraft(title)) this.want(title);
    }
  }

  async load(title: string): Promise<void> {
    const listed = this.#listing.revisionOf(title);
    const fields = await this.#client.load(title).catch((error) => {
      if (isPassing(asRefusal(error))) throw error;
    });
    if (hasUnsentEdit(title)) return;
    this.#wanted.delete(title);
    if (!fields || isOpenDraft(title)) return;
    const tiddler = new $tw.Tiddler(fields);
    if (isExecutable(tiddler) && !isSkinny(localCopy(title))) {
      this.#passedOver.set(title, listed);
      if (fields.revision !== recordOf(title)?.revision) askForReload();
      return;
    }
    endEdit(title);
    takeIn(tiddler);
  }
}

function dropUnlisted(title: string): void {
  const record = recordOf(title);
  if (!record?.adaptorInfo?.bag || record.revision === SUPPLIED_REVISION) return;
  if (isOpenDraft(title)) {
    // Another tab has closed its draft of the same name. What was typed in this one is stored anew.
    if (record.savedAt) $tw.wiki.addTiddler(new $tw.Tiddler(localCopy(title)));
  } else if (localCopy(title)?.hasField("plugin-type")) {
    askForReload();
  } else {
    takeOut(title);
  }
}

function isOpenDraft(title: string): boolean {
  return isDraft(localCopy(title)) && $tw.wiki.getTiddlerList(STORY).includes(title);
}
