import { sweepSnapshots } from "../feeds/cache.ts";
import { allFeeds, announce, countUnread, syncFeeds, watch } from "../feeds/library.ts";
import { MARKS } from "../feeds/marks.ts";
import { asText } from "../feeds/outside.ts";
import { refreshStale, STALE_MS } from "../feeds/refresh.ts";
import { subscribe } from "../feeds/subscribe.ts";
import { SUBSCRIPTIONS } from "../feeds/subscriptions.ts";
import { messageOf } from "../say.ts";
import { showAlert } from "../sync/screen.ts";

export const name = "tiddlygate-feeds";
export const platforms = ["browser"];
export const after = ["startup"];
export const before = ["render"];

/** Exists only while there are feeds. */
const UNREAD = "$:/temp/tiddlygate/unread";
const SYNC_SETTLE_MS = 1000;

export function startup(): void {
  $tw.rootWidget.addEventListener("tm-tiddlygate-subscribe", ({ paramObject }) => {
    subscribe(asText(paramObject?.url), asText(paramObject?.folder)).catch((error) =>
      showAlert(messageOf(error)),
    );
    return false;
  });
  $tw.wiki.addEventListener("change", (changes) => followChanges(Object.keys(changes)));
  watch(publishUnread);
  syncFeeds();
  if (allFeeds().length > 0) void sweepSnapshots();
  setTimeout(refreshStale, SYNC_SETTLE_MS);
  setInterval(() => document.hidden || refreshStale(), STALE_MS / 2);
}

function followChanges(titles: string[]): void {
  if (titles.some((title) => title.startsWith(SUBSCRIPTIONS))) syncFeeds();
  if (titles.some((title) => title.startsWith(MARKS))) announce();
}

function publishUnread(): void {
  const feeds = allFeeds();
  const text = feeds.length > 0 ? String(countUnread(feeds)) : "";
  if (text === $tw.wiki.getTiddlerText(UNREAD, "")) return;
  if (text) $tw.wiki.addTiddler({ title: UNREAD, text });
  else $tw.wiki.deleteTiddler(UNREAD);
}
