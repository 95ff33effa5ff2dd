import { fetchFeed } from "./fetch-feed.ts";
import { mergeItems } from "./items.ts";
import { allFeeds, syncFeeds, updateFeed } from "./library.ts";
import { decodeOpml, parseOpml } from "./opml.ts";
import { asFeedAddress, asLine, asWebAddress } from "./outside.ts";
import { refresh } from "./refresh.ts";
import { addSubscriptions } from "./subscriptions.ts";
import { say } from "./words.ts";

const MAX_OPML_MB = 10;

/** Subscribes to a feed or to a site's feed, and says what happened. Nothing is written if it cannot be read. */
export async function subscribe(address: string, folder: string): Promise<string> {
  const asked = asFeedAddress(address);
  if (!asked) throw new Error(say("BadAddress", { address: asLine(address) }));
  const found = await fetchFeed(asked);
  const url = withLoginOf(asked, asWebAddress(found.feed_url) || asked);
  const [key] = addSubscriptions([
    { url, folder, name: asLine(found.title), site: asWebAddress(found.home_page_url) },
  ]);
  syncFeeds();
  const feed = allFeeds().find(({ subscription }) => subscription.url === url);
  if (!feed || !key) return say("AlreadySubscribed", { name: feed?.subscription.name ?? url });
  const checkedAt = Date.now();
  updateFeed(feed, { items: mergeItems(found.items, [], checkedAt), checkedAt, error: "" });
  return say("Subscribed", { name: feed.subscription.name });
}

/** The gateway names a feed without `user:password@`, which each refresh needs. It stays with its origin. */
function withLoginOf(asked: string, found: string): string {
  const { origin, username, password } = new URL(asked);
  const url = new URL(found);
  return url.origin === origin ? Object.assign(url, { username, password }).href : found;
}

/** Subscribes to the feeds of an OPML file, and says what happened. */
export async function importOpml(file: File): Promise<string> {
  if (file.size > MAX_OPML_MB * 1024 * 1024) throw new Error(say("Import/TooLarge", { limit: MAX_OPML_MB }));
  const { text, isGuess } = decodeOpml(new Uint8Array(await file.arrayBuffer()));
  const { listings, unusable } = parseOpml(text);
  if (listings.length + unusable.length === 0) throw new Error(say("Import/NoFeeds", { file: file.name }));

  const added = new Set(addSubscriptions(listings));
  syncFeeds();
  refresh(allFeeds().filter(({ subscription }) => added.has(subscription.key)));

  const report = [say("Import/Done", { added: added.size, known: listings.length - added.size })];
  if (unusable.length > 0) report.push(say("Import/Unusable", { names: asLine(unusable.join(", ")) }));
  if (isGuess) report.push(say("Import/Guessed"));
  if (!/<\/opml\s*>/i.test(text)) report.push(say("Import/CutOff"));
  return report.join(" ");
}
