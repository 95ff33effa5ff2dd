// Keeps values across a reload. IndexedDB, since they would crowd the password store out of localStorage.
import { browserStore, resultOf } from "../browser-store.ts";

const values = browserStore("tiddlygate-remote", "values");

export interface Shelf {
  readAll(): Promise<FieldStrings[]>;
  put(state: FieldStrings): void;
  remove(title: string): void;
  /** Drops what any hosted wiki at this origin keeps for someone other than `user`. */
  keepOnlyFor(user: string): Promise<void>;
}

/** Only a hosted wiki has a `user`. Where the browser allows no storage, the shelf stays empty. */
export function openShelf(user: string | undefined): Shelf {
  const owner = JSON.stringify([location.pathname, user]);
  let isClosed = false;

  const remove = (title: string) => void use((store) => store.delete([owner, title])).catch(() => {});
  return {
    readAll: () => use((store) => store.getAll(IDBKeyRange.bound([owner], [owner, []]))).catch(() => []),
    put(state) {
      if (isClosed) return;
      // What an encrypted wiki fetches must not lie beside it in the clear.
      if ($tw.wiki.getTiddlerText("$:/isEncrypted", "no") === "yes") remove(state.title);
      else use((store) => store.put(state, [owner, state.title])).catch(() => {});
    },
    remove,
    async keepOnlyFor(present) {
      // A fetch that is still under way must not bring a value back.
      isClosed ||= present !== user;
      const keys = await use((store) => store.getAllKeys()).catch(() => []);
      const stale = keys.filter((key) => ![null, present].includes(userOf(key)));
      await Promise.allSettled(stale.map((key) => use((store) => store.delete(key))));
    },
  };
}

async function use<Result>(act: (store: IDBObjectStore) => IDBRequest<Result>): Promise<Result> {
  return resultOf(act(await values("readwrite")));
}

function userOf(key: IDBValidKey): string | null {
  const [owner] = key as [string, string];
  return JSON.parse(owner)[1];
}
