import { inGroups, mapInTurns, type Pause } from "../../pace.ts";
import type { Item } from "../json-feed.ts";

const MAX_ID_LENGTH = 2000;
const DIGEST_BYTES = 12;
/** A digest is made on another thread, and waiting for each in turn takes twice as long. */
const DIGESTS_AT_ONCE = 100;

type Named = Item & { id: string };

/**
 * An id is the feed's own, else the item's address, else a digest. All items that share one add a digest of
 * what tells them apart. Position counts only between exact copies, so that items may come and go.
 */
export async function withIds(items: readonly Item[], pause: Pause): Promise<Item[]> {
  let named = await renamed(items, pause, firstId);
  for (const describe of [headingOf, contentOf]) {
    const counts = new Map<string, number>();
    for (const { id } of named) counts.set(id, (counts.get(id) ?? 0) + 1);
    named = await renamed(named, pause, async (item) =>
      counts.get(item.id) === 1 ? item.id : `${item.id}#${await digest(describe(item))}`,
    );
  }
  return numberCopies(named);
}

async function renamed<Given extends Item>(
  items: readonly Given[],
  pause: Pause,
  idOf: (item: Given) => Promise<string>,
): Promise<Named[]> {
  const rename = async (item: Given) => ({ ...item, id: await idOf(item) });
  const groups = inGroups(items, DIGESTS_AT_ONCE);
  return (await mapInTurns(groups, pause, (group) => Promise.all(group.map(rename)))).flat();
}

async function firstId(item: Item): Promise<string> {
  const given = item.id ?? item.url;
  if (given === undefined) return digest(item.title ? headingOf(item) : [headingOf(item), contentOf(item)]);
  return given.length > MAX_ID_LENGTH ? digest(given) : given;
}

function headingOf(item: Item): unknown {
  return [item.url, item.title, item._tiddlygate?.raw_date_published];
}

function contentOf(item: Item): unknown {
  return [item.content_html, item.attachments?.map(({ url }) => url), item.date_modified];
}

function numberCopies(items: readonly Named[]): Item[] {
  const taken = new Set(items.map(({ id }) => id));
  const lastNumbers = new Map<string, number>();
  return items.map((item) => {
    let number = lastNumbers.get(item.id);
    lastNumbers.set(item.id, 1);
    if (number === undefined) return item;
    do number++;
    while (taken.has(`${item.id}-${number}`));
    lastNumbers.set(item.id, number);
    return { ...item, id: `${item.id}-${number}` };
  });
}

async function digest(value: unknown): Promise<string> {
  const hash = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(JSON.stringify(value)));
  const bytes = new Uint8Array(hash, 0, DIGEST_BYTES);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
