import { randomKey } from "./keys.ts";
import { asLine, asText, asWebAddress } from "./outside.ts";
import { PERSONAL, readPersonal, writePersonal } from "./personal.ts";
import { say } from "./words.ts";

export const SUBSCRIPTIONS = `${PERSONAL}feeds/`;
const MAX_FEEDS = 2000;

export interface Listing {
  readonly url: string;
  readonly name: string;
  /** Nested folders are joined with " / ". */
  readonly folder: string;
  readonly site: string;
}

export interface Subscription extends Listing {
  /** Random, so that no feed chooses a title. */
  readonly key: string;
  /** Unlocks this feed's items in the browser's cache. */
  readonly secret: string;
}

const collator = new Intl.Collator(undefined, { numeric: true });

/** By folder, then by name. */
export function readSubscriptions(): Subscription[] {
  return $tw.wiki
    .filterTiddlers(`[prefix[${SUBSCRIPTIONS}]]`)
    .flatMap((title) => readPersonal(title, (data) => parse(title, data)) ?? [])
    .sort(
      (one, other) => collator.compare(one.folder, other.folder) || collator.compare(one.name, other.name),
    );
}

function parse(title: string, data: Record<string, unknown>): Subscription | undefined {
  const url = asWebAddress(data.url);
  if (!url) return undefined;
  return {
    key: title.slice(SUBSCRIPTIONS.length),
    secret: asText(data.secret),
    url,
    name: asLine(data.name) || new URL(url).host,
    folder: asLine(data.folder),
    site: asWebAddress(data.site),
  };
}

/** Adds the feeds that are not there yet, all or none, and gives their keys. */
export function addSubscriptions(listings: readonly Listing[]): string[] {
  const known = new Set(readSubscriptions().map(({ url }) => url));
  const fresh = listings.filter(({ url }) => !known.has(url));
  if (known.size + fresh.length > MAX_FEEDS) throw new Error(say("TooMany", { limit: MAX_FEEDS }));
  return fresh.map((listing) => {
    const key = randomKey(6);
    saveSubscription({ ...listing, key, secret: randomKey(16) });
    return key;
  });
}

export function saveSubscription({ key, url, name, folder, site, secret }: Subscription): void {
  writePersonal(SUBSCRIPTIONS + key, { url, name: asLine(name), folder: asLine(folder), site, secret });
}

export function isInFolder({ folder }: Listing, parent: string): boolean {
  return folder === parent || folder.startsWith(`${parent} / `);
}
