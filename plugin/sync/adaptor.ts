// Other parts of the plugin use index.ts. Saving and loading begin in queue.ts.
import { type HostedPage, VISITOR } from "../hosted-page.ts";
import { say } from "../say.ts";
import { asRefusal, type GatewayClient } from "./client.ts";
import type { Poller } from "./poller.ts";
import { clearPage, mayWrite, showAlert } from "./screen.ts";

type Callback<Results extends unknown[]> = (error: unknown, ...results: Results) => void;

/** Logs in and out for TiddlyWiki's syncer. The method names and their callbacks are the syncer's. */
export class GatewayAdaptor {
  readonly name = "tiddlygate";
  readonly #page: HostedPage;
  readonly #client: GatewayClient;
  readonly #poller: Poller;
  #hasStarted = false;
  #isLoggedOut = false;

  constructor(page: HostedPage, client: GatewayClient, poller: Poller) {
    this.#page = page;
    this.#client = client;
    this.#poller = poller;
  }

  isReady(): boolean {
    return this.#hasStarted && !this.#isLoggedOut;
  }

  getTiddlerInfo(copy: Tiddler): SyncRecord["adaptorInfo"] {
    return { bag: copy.getFieldString("bag") || undefined, copy };
  }

  getStatus(
    callback: Callback<[isLoggedIn: boolean, name: string, isReadOnly: boolean, isAnonymous: boolean]>,
  ): void {
    settle(callback, async () => {
      const isVisitor = this.#page.user === VISITOR;
      // A page that has only just come needs no second opinion on whom it was built for.
      const isLoggedIn = !isVisitor && (!this.#hasStarted || (await this.#isStillLoggedIn()));
      this.#hasStarted = true;
      return [isLoggedIn, this.#page.user, isVisitor && !mayWrite(), !isLoggedIn];
    });
  }

  login(name: string, password: string, callback: Callback<[]>): void {
    settle(callback, async () => {
      await this.#client.logIn(name, password).catch((error: Error) => {
        showAlert(error.message);
        throw error;
      });
      const isFresh = this.#page.user === VISITOR || this.#isLoggedOut;
      // Anyone else may read other tiddlers than this page holds. Unsent edits wait here for their author.
      if (isFresh || (!(await this.#isStillLoggedIn()) && !$tw.syncer.isDirty())) location.reload();
      this.#poller.pollWithin(0);
      return [];
    });
  }

  logout(callback: Callback<[]>): void {
    settle(callback, async () => {
      await savesSent();
      await this.#client.logOut();
      this.#isLoggedOut = true;
      this.#poller.stop();
      clearPage();
      return [];
    });
  }

  #isStillLoggedIn(): Promise<boolean> {
    return this.#client.checkLogin().then(
      () => true,
      (error) => asRefusal(error).status !== 401,
    );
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

/** Logging out clears the page, so it waits for the last edits, and fails if they cannot be sent. */
async function savesSent(): Promise<void> {
  for (let tries = 0; $tw.syncer.isDirty(); tries += 1) {
    if (tries === 50) throw new Error(say("Logout/Unsaved"));
    await new Promise((resolve) => setTimeout(resolve, 100));
  }
}
