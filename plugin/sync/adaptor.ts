import { type HostedPage, VISITOR } from "../hosted-page.ts";
import { GatewayClient, ignoring } from "./client.ts";
import { clearPage, showAlert } from "./screen.ts";

type Callback<Results extends unknown[]> = (error: unknown, ...results: Results) => void;

interface Updates {
  modifications: string[];
  deletions: string[];
}

/** Connects TiddlyWiki's syncer to the gateway. The method names and their callbacks are the syncer's. */
export class GatewayAdaptor {
  readonly name = "tiddlygate";
  readonly supportsLazyLoading = true;
  readonly #page: HostedPage;
  readonly #client: GatewayClient;
  #isReadOnly = false;
  #hasStatus = false;
  #isLoggedOut = false;

  constructor(page: HostedPage) {
    this.#page = page;
    this.#client = new GatewayClient(page);
  }

  isReady(): boolean {
    return this.#hasStatus && !this.#isLoggedOut;
  }

  getTiddlerInfo(tiddler: Tiddler): SyncRecord["adaptorInfo"] {
    return { bag: tiddler.getFieldString("bag") || undefined };
  }

  getStatus(
    callback: Callback<[isLoggedIn: boolean, name: string, isReadOnly: boolean, isAnonymous: boolean]>,
  ): void {
    settle(callback, async () => {
      const status = await this.#client
        .status()
        .catch(ignoring(401))
        .finally(() => {
          this.#hasStatus = true;
        });
      // An ended login never makes the page read-only: its saves must wait, and not be counted as done.
      this.#isReadOnly = status?.read_only ?? false;
      const isLoggedIn = status?.anonymous === false;
      return [isLoggedIn, status?.username ?? VISITOR, this.#isReadOnly, !isLoggedIn];
    });
  }

  login(name: string, password: string, callback: Callback<[]>): void {
    settle(callback, async () => {
      await this.#client.logIn(name, password).catch((error: Error) => {
        showAlert(error.message);
        throw error;
      });
      const isSameUser = (await this.#client.status().catch(ignoring(401)))?.anonymous === false;
      // Anyone else may read other tiddlers than this page holds.
      if (!isSameUser || this.#isLoggedOut) location.reload();
      return [];
    });
  }

  logout(callback: Callback<[]>): void {
    settle(callback, async () => {
      await savesSent();
      await this.#client.logOut();
      this.#isLoggedOut = true;
      clearPage();
      return [];
    });
  }

  getUpdatedTiddlers(syncer: Syncer, callback: Callback<[Updates]>): void {
    settle(callback, async () => {
      const listed = new Map((await this.#client.list()).map(({ title, revision }) => [title, revision]));
      const isChanged = (title: string) => listed.get(title) !== syncer.tiddlerInfo[title]?.revision;
      const isGone = (title: string) => !listed.has(title) && syncer.tiddlerInfo[title]?.adaptorInfo?.bag;
      const modifications = [...listed.keys()].filter(isChanged);
      const deletions = Object.keys(syncer.tiddlerInfo).filter(
        (title) => isGone(title) && !hasUnsentEdit(title),
      );
      return [{ modifications, deletions }];
    });
  }

  loadTiddler(title: string, callback: Callback<[FieldStrings | undefined]>): void {
    settle(callback, async () => {
      const fields = await this.#client.load(title).catch(ignoring(404));
      return [hasUnsentEdit(title) ? undefined : fields];
    });
  }

  saveTiddler(
    tiddler: Tiddler,
    callback: Callback<[SyncRecord["adaptorInfo"], revision: string | undefined]>,
  ): void {
    settle(callback, async () => {
      const isVisitor = this.#page.user === VISITOR;
      // With no bag, a tiddler stays in this browser: no list removes it, and no deletion is sent for it.
      const local: [SyncRecord["adaptorInfo"], string | undefined] = [{}, tiddler.getFieldString("revision")];
      if (this.#isReadOnly || (isVisitor && isVisitorsOwn(tiddler))) return local;
      const { bag, revision } = await this.#client.save(tiddler.getFieldStrings());
      return isVisitor && bag === "_personal" ? local : [{ bag }, revision];
    });
  }

  deleteTiddler(title: string, callback: Callback<[]>, options: { tiddlerInfo: SyncRecord }): void {
    settle(callback, async () => {
      const bag = options.tiddlerInfo.adaptorInfo?.bag;
      if (bag && !this.#isReadOnly) await this.#client.delete(title, bag).catch(ignoring(404));
      return [];
    });
  }
}

function settle<Results extends unknown[] | []>(
  callback: Callback<Results>,
  work: () => Promise<Results>,
): void {
  work().then(
    (results) => callback(null, ...results),
    (error) => (callback as (error: unknown) => void)(error),
  );
}

function isVisitorsOwn(tiddler: Tiddler): boolean {
  return tiddler.hasField("draft.of") || tiddler.fields.title === "$:/StoryList";
}

/** News from the server must not overwrite what was typed while it was on its way. */
function hasUnsentEdit(title: string): boolean {
  const record = $tw.syncer.tiddlerInfo[title];
  return record ? $tw.wiki.getChangeCount(title) > record.changeCount : $tw.wiki.tiddlerExists(title);
}

/** Logging out clears the page, so it waits for the last edits, and fails if they cannot be sent. */
async function savesSent(): Promise<void> {
  for (let tries = 0; $tw.syncer.isDirty(); tries += 1) {
    if (tries === 50) throw new Error($tw.language.getString("Tiddlygate/Logout/Unsaved"));
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}
