import { type HostedPage, VISITOR } from "../hosted-page.ts";
import { GatewayAdaptor } from "./adaptor.ts";
import { watchCauses } from "./automatic.ts";
import { GatewayClient } from "./client.ts";
import { choose } from "./draft-notes.ts";
import { baseOf, watchEdits } from "./edits.ts";
import { watchImports } from "./import-report.ts";
import { setCurrentSync } from "./index.ts";
import { isDraft } from "./kinds.ts";
import { loadBeforeEditing } from "./lazy.ts";
import { Listing } from "./listing.ts";
import { Poller } from "./poller.ts";
import { Queue } from "./queue.ts";
import { Receiver } from "./receiver.ts";
import { localCopy, recordOf } from "./records.ts";
import { Sender } from "./sender.ts";

/** Long enough for a run of saves to share one poll. */
const AFTER_CHANGE_MS = 300;

/** Joins a hosted page to its gateway, and gives the adaptor for TiddlyWiki's syncer. */
export function linkPage(page: HostedPage): GatewayAdaptor {
  const client = new GatewayClient(page);
  const listing = new Listing();
  const listeners: (() => void)[] = [];
  const receiver = new Receiver(client, listing);
  const sender = new Sender(client, page.user === VISITOR);
  const queue: Queue = new Queue(sender, receiver, () => poller.pollWithin(AFTER_CHANGE_MS));
  const poller = new Poller(client, listing, receiver, {
    onAnswer: (failure) => queue.notePoll(failure),
    onNews() {
      for (const listener of listeners) setTimeout(listener);
    },
  });

  function loadText(title: string): void {
    if (!recordOf(title) || isDraft(localCopy(title))) return;
    receiver.want(title);
    $tw.syncer.processTaskQueue();
  }

  replaceSyncer(queue, poller, loadText);
  watchEdits();
  watchCauses();
  watchImports();
  loadBeforeEditing(loadText);
  setCurrentSync({
    request: (method, path, body, headers) =>
      client.request(method, path, typeof body === "object" ? JSON.stringify(body) : body, headers),
    async save(fields) {
      await client.save(fields, { base: baseOf(fields.title) });
      // If this fails, the poll brings it.
      await receiver.load(fields.title).catch(() => {});
      poller.pollWithin(0);
    },
    bagsOf: (title) => listing.bagsOf(title),
    editorsOf: (title) => listing.editorsOf(title),
    onChange: (listener) => listeners.push(listener),
  });
  return new GatewayAdaptor(page, client, poller);
}

/** The stock syncer still runs the tasks, warns before unsaved work is left, and answers the wiki's messages. */
function replaceSyncer(queue: Queue, poller: Poller, loadText: (title: string) => void): void {
  $tw.Syncer = class extends $tw.Syncer {
    constructor(options: object) {
      super(options);
      $tw.rootWidget.addEventListener("tm-tiddlygate-accept-clash", ({ param = "", paramObject }) =>
        choose(param, String(paramObject?.keep)),
      );
    }

    override readTiddlerInfo(): void {
      super.readTiddlerInfo();
      // Or a tiddler called "constructor" would seem to be saved already.
      Object.setPrototypeOf(this.tiddlerInfo, null);
    }

    override chooseNextTask(): SyncTask | true | null {
      return queue.next();
    }

    override syncFromServer(): void {
      poller.pollWithin(0);
    }

    override handleLazyLoadEvent(title: string): void {
      loadText(title);
    }
  };
}
