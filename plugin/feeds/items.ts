import { markOf } from "./keys.ts";
import { asLine, asList, asRecord, asText, asWebAddress } from "./outside.ts";

export const DAY_MS = 86_400_000;

const MAX_ITEMS = 5000;
const MAX_ENCLOSURES = 20;
// Items that drop off the end of a feed stay for those who read it less often than it changes.
const GONE_DAYS = 14;
const MAX_GONE_ITEMS = 200;

export interface Enclosure {
  readonly url: string;
  readonly type: string;
  readonly title: string;
}

export interface Item {
  readonly mark: string;
  readonly title: string;
  readonly url: string;
  readonly author: string;
  /** Untrusted. Only `buildArticle` may turn it into elements. */
  readonly html: string;
  readonly text: string;
  readonly enclosures: readonly Enclosure[];
  readonly published: number | undefined;
  readonly firstSeen: number;
  readonly lastSeen: number;
}

/** The items of a JSON Feed, followed by those of `earlier` that left it only lately. */
export function mergeItems(feedItems: unknown, earlier: readonly Item[], now: number): Item[] {
  const firstSeen = new Map(earlier.map((item) => [item.mark, item.firstSeen]));
  const items = asList(feedItems).map((entry) => {
    const item = parseItem(asRecord(entry), now);
    return { ...item, firstSeen: firstSeen.get(item.mark) ?? now };
  });
  const current = items.sort(newestFirst).slice(0, MAX_ITEMS);
  const present = new Set(current.map(({ mark }) => mark));
  const gone = earlier.filter(
    ({ mark, lastSeen }) => !present.has(mark) && now - lastSeen < GONE_DAYS * DAY_MS,
  );
  return [...current, ...gone.slice(0, MAX_GONE_ITEMS)];
}

/** A date in the future does not pin an item to the top. */
export function newestFirst(one: Item, other: Item): number {
  return timeOf(other) - timeOf(one);
}

function timeOf({ published, firstSeen }: Item): number {
  return Math.min(published ?? firstSeen, firstSeen);
}

function parseItem(entry: Record<string, unknown>, now: number): Omit<Item, "firstSeen"> {
  const published = Date.parse(asText(entry.date_published ?? entry.date_modified));
  const authors = asList(entry.authors).map((author) => asText(asRecord(author).name));
  return {
    mark: markOf(String(entry.id)),
    title: asLine(entry.title),
    url: asWebAddress(entry.url) || asWebAddress(entry.external_url),
    author: asLine(authors.filter(Boolean).join(", ")),
    html: asText(entry.content_html),
    text: entry.content_html ? "" : asText(entry.content_text) || asText(entry.summary),
    enclosures: asList(entry.attachments).slice(0, MAX_ENCLOSURES).flatMap(parseEnclosure),
    published: Number.isNaN(published) ? undefined : published,
    lastSeen: now,
  };
}

function parseEnclosure(value: unknown): Enclosure[] {
  const attachment = asRecord(value);
  const url = asWebAddress(attachment.url);
  return url ? [{ url, type: asLine(attachment.mime_type), title: asLine(attachment.title) }] : [];
}
