// Keeps values across a reload. IndexedDB, since they would crowd the password store out of localStorage.

const STORE = "values";

export interface Shelf {
  readAll(): Promise<FieldStrings[]>;
  put(state: FieldStrings): void;
  remove(title: string): void;
}

/** `owner` names a wiki and its user. Where the browser allows no storage, the shelf stays empty. */
export function openShelf(owner: string): Shelf {
  let database: Promise<IDBDatabase> | undefined;

  async function use<Result>(act: (store: IDBObjectStore) => IDBRequest<Result>): Promise<Result> {
    database ??= openDatabase();
    return resultOf(act((await database).transaction(STORE, "readwrite").objectStore(STORE)));
  }

  const remove = (title: string) => void use((store) => store.delete([owner, title])).catch(() => {});
  return {
    readAll: () => use((store) => store.getAll(IDBKeyRange.bound([owner], [owner, []]))).catch(() => []),
    put(state) {
      // What an encrypted wiki fetches must not lie beside it in the clear.
      if ($tw.wiki.getTiddlerText("$:/isEncrypted", "no") === "yes") remove(state.title);
      else use((store) => store.put(state, [owner, state.title])).catch(() => {});
    },
    remove,
  };
}

async function openDatabase(): Promise<IDBDatabase> {
  const request = indexedDB.open("tiddlygate-remote", 1);
  request.onupgradeneeded = () => request.result.createObjectStore(STORE);
  return resultOf(request);
}

function resultOf<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
