import { isGatewaySetUp } from "../requests/gateway.ts";
import { messageOf } from "../say.ts";
import { fetchFeed } from "./fetch-feed.ts";
import { mergeItems } from "./items.ts";
import { allFeeds, announce, type Feed, isSubscribed, updateFeed } from "./library.ts";

export const STALE_MS = 30 * 60_000;

// A browser opens six connections to a host, and saving the wiki needs some of them.
const FETCHES_AT_ONCE = 4;

interface Run {
  readonly controller: AbortController;
  readonly waiting: Feed[];
  /** Waiting or under way. */
  readonly unfinished: Set<Feed>;
  done: number;
}

let run: Run | undefined;

export function refreshProgress(): { done: number; total: number } | undefined {
  return run && { done: run.done, total: run.done + run.unfinished.size };
}

/** Starts a refresh, or adds to the one under way. */
export function refresh(feeds: readonly Feed[]): void {
  run ??= { controller: new AbortController(), waiting: [], unfinished: new Set(), done: 0 };
  for (const feed of feeds) {
    if (!run.unfinished.has(feed)) run.waiting.push(feed);
    run.unfinished.add(feed);
  }
  advance(run);
}

export async function refreshStale(): Promise<void> {
  await Promise.all(allFeeds().map(({ loaded }) => loaded));
  if (!isGatewaySetUp()) return;
  refresh(allFeeds().filter(({ snapshot }) => Date.now() - snapshot.checkedAt >= STALE_MS));
}

export function cancelRefresh(): void {
  run?.controller.abort();
  run = undefined;
  announce();
}

function advance(current: Run): void {
  if (current !== run) return;
  const { waiting, unfinished, controller } = current;
  const free = FETCHES_AT_ONCE - (unfinished.size - waiting.length);
  for (const feed of waiting.splice(0, free)) {
    void refreshFeed(feed, controller.signal).then(() => {
      unfinished.delete(feed);
      current.done += 1;
      advance(current);
    });
  }
  if (unfinished.size === 0) run = undefined;
  announce();
}

async function refreshFeed(feed: Feed, signal: AbortSignal): Promise<void> {
  await feed.loaded;
  if (!isSubscribed(feed)) return;
  try {
    const { items } = await fetchFeed(feed.subscription.url, signal);
    const checkedAt = Date.now();
    updateFeed(feed, { items: mergeItems(items, feed.snapshot.items, checkedAt), checkedAt, error: "" });
  } catch (error) {
    if (!signal.aborted)
      updateFeed(feed, { ...feed.snapshot, checkedAt: Date.now(), error: messageOf(error) });
  }
}
