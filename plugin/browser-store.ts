/** Gives the way to begin a transaction on an IndexedDB database with one store. It is opened at the first. */
export function browserStore(name: string, storeName: string, setUp?: (store: IDBObjectStore) => void) {
  let database: Promise<IDBDatabase> | undefined;

  function open(): Promise<IDBDatabase> {
    const request = indexedDB.open(name, 1);
    request.onupgradeneeded = () => {
      const store = request.result.createObjectStore(storeName);
      setUp?.(store);
    };
    return resultOf(request);
  }

  return async (mode: IDBTransactionMode): Promise<IDBObjectStore> => {
    database ??= open();
    return (await database).transaction(storeName, mode).objectStore(storeName);
  };
}

export function resultOf<Result>(request: IDBRequest<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}
