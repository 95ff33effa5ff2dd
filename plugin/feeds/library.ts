// The feeds of this page and their items, in memory. Every open reader shows this one collection.
import { deleteSnapshot, loadSnapshot, type Snapshot, saveSnapshot } from "./cache.ts";
import type { Item } from "./items.ts";
import { MARKS, readMarks, writeMarks } from "./marks.ts";
import { readSubscriptions, SUBSCRIPTIONS, type Subscription } from "./subscriptions.ts";

const ANNOUNCE_DELAY_MS = 100;

export interface Feed {
  subscription: Subscription;
  snapshot: Snapshot;
  /** Settles once the browser's cache has been asked. */
  loaded: Promise<void>;
}

export interface Entry {
  readonly feed: Feed;
  readonly item: Item;
}

const EMPTY: Snapshot = { items: [], checkedAt: 0, error: "" };

let feeds = new Map<string, Feed>();
let loading = Promise.resolve();
let isAnnouncing = false;
const listeners = new Set<() => void>();

export function allFeeds(): Feed[] {
  return [...feeds.values()];
}

export function isSubscribed(feed: Feed): boolean {
  return feeds.get(feed.subscription.key) === feed;
}

/** Follows the subscription tiddlers, whoever changed them: this page, a sync, an import or a logout. */
export function syncFeeds(): void {
  const earlier = feeds;
  feeds = new Map();
  for (const subscription of readSubscriptions()) {
    const feed = earlier.get(subscription.key) ?? startFeed(subscription);
    feed.subscription = subscription;
    feeds.set(subscription.key, feed);
  }
  announce();
}

function startFeed(subscription: Subscription): Feed {
  // One at a time, so that a large cache never holds up the page.
  loading = loading.then(async () => {
    const cached = await loadSnapshot(subscription);
    if (cached && feed.snapshot === EMPTY) feed.snapshot = cached;
    announce();
  });
  const feed: Feed = { subscription, snapshot: EMPTY, loaded: loading };
  return feed;
}

export function updateFeed(feed: Feed, snapshot: Snapshot): void {
  if (!isSubscribed(feed)) return;
  feed.snapshot = snapshot;
  void saveSnapshot(feed.subscription, snapshot);
  announce();
}

export function unsubscribe({ subscription }: Feed): void {
  $tw.wiki.deleteTiddler(SUBSCRIPTIONS + subscription.key);
  $tw.wiki.deleteTiddler(MARKS + subscription.key);
  void deleteSnapshot(subscription);
  syncFeeds();
}

export function isRead({ feed, item }: Entry): boolean {
  return readMarks(feed.subscription.key).has(item.mark);
}

export function countUnread(among: readonly Feed[]): number {
  let count = 0;
  for (const { subscription, snapshot } of among) {
    const marks = readMarks(subscription.key);
    count += snapshot.items.filter(({ mark }) => !marks.has(mark)).length;
  }
  return count;
}

export function setRead(entries: readonly Entry[], read: boolean): void {
  const itemsByFeed = new Map<Feed, Item[]>();
  for (const { feed, item } of entries) {
    const items = itemsByFeed.get(feed) ?? [];
    items.push(item);
    itemsByFeed.set(feed, items);
  }
  for (const [feed, items] of itemsByFeed) {
    if (isSubscribed(feed)) writeMarks(feed.subscription.key, items, read, feed.snapshot.items);
  }
}

/** Calls `listener` soon after any change, once for a burst of them. Gives the way to stop. */
export function watch(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function announce(): void {
  if (isAnnouncing) return;
  isAnnouncing = true;
  setTimeout(() => {
    isAnnouncing = false;
    for (const listener of listeners) listener();
  }, ANNOUNCE_DELAY_MS);
}
