// Items wait in IndexedDB between visits, encrypted with a secret that only their subscription holds: the next
// user of this browser can read none of them. Where there is no cache, as over plain HTTP, they are fetched again.
import { browserStore, resultOf } from "../browser-store.ts";
import { DAY_MS, type Item } from "./items.ts";
import type { Subscription } from "./subscriptions.ts";

const MAX_IDLE_DAYS = 30;

/** What the last refresh of a feed left. */
export interface Snapshot {
  readonly items: readonly Item[];
  readonly checkedAt: number;
  readonly error: string;
}

interface Sealed {
  iv: Uint8Array<ArrayBuffer>;
  data: ArrayBuffer;
  savedAt: number;
}

const store = browserStore("tiddlygate-feeds", "feeds", (feeds) => feeds.createIndex("savedAt", "savedAt"));

export function loadSnapshot(subscription: Subscription): Promise<Snapshot | undefined> {
  return ifPossible(async () => {
    const sealed = await resultOf<Sealed | undefined>((await store("readonly")).get(subscription.key));
    if (!sealed) return undefined;
    const cipher = { name: "AES-GCM", iv: sealed.iv };
    const bytes = await crypto.subtle.decrypt(cipher, await keyOf(subscription), sealed.data);
    return JSON.parse(new TextDecoder().decode(bytes));
  });
}

export function saveSnapshot(subscription: Subscription, snapshot: Snapshot): Promise<void> {
  return ifPossible(async () => {
    const iv = crypto.getRandomValues(new Uint8Array(12));
    const bytes = new TextEncoder().encode(JSON.stringify(snapshot));
    const data = await crypto.subtle.encrypt({ name: "AES-GCM", iv }, await keyOf(subscription), bytes);
    const sealed: Sealed = { iv, data, savedAt: Date.now() };
    await resultOf((await store("readwrite")).put(sealed, subscription.key));
  });
}

export function deleteSnapshot({ key }: Subscription): Promise<void> {
  return ifPossible(async () => resultOf((await store("readwrite")).delete(key)));
}

/** Frees the room of feeds that were dropped on another device, or whose reader has not come back. */
export function sweepSnapshots(): Promise<void> {
  return ifPossible(async () => {
    const idle = IDBKeyRange.upperBound(Date.now() - MAX_IDLE_DAYS * DAY_MS);
    const feeds = await store("readwrite");
    for (const key of await resultOf(feeds.index("savedAt").getAllKeys(idle))) feeds.delete(key);
  });
}

function keyOf({ secret }: Subscription): Promise<CryptoKey> {
  const bytes = new TextEncoder().encode(secret);
  return crypto.subtle.importKey("raw", bytes, "AES-GCM", false, ["encrypt", "decrypt"]);
}

/** A cache that is full, forbidden or damaged only costs a fetch. */
async function ifPossible<Value>(work: () => Promise<Value>): Promise<Value | undefined> {
  return crypto.subtle ? work().catch(() => undefined) : undefined;
}
