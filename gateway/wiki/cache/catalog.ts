// A wiki's shared tiddlers in order, with all that can be worked out about them before anyone asks.
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import type { Bag } from "../../../proxy-rules/recipe.ts";
import { standingOf } from "../../../proxy-rules/standing.ts";
import type { Versioned } from "../../upstreams/revision.ts";
import { isSupplied } from "../supplied.ts";
import { bagNameOf, type Contents, type Visible } from "../view.ts";
import type { Source } from "../wiki.ts";

/** One upstream's tiddler of some title. */
export interface Copy extends Visible {
  readonly source: Source;
  readonly isLazy: boolean;
  /** The bags that hold it, as far as its readers may know. */
  readonly bags: readonly Bag[];
  /** Differs whenever anything that is sent of it does. */
  readonly mark: string;
}

export interface Entry {
  readonly title: string;
  /** A place for each of the wiki's upstreams. */
  readonly copies: readonly (Copy | undefined)[];
  /** Of entries with the same standing, one user is shown the same upstream's copy, or none. */
  readonly standing: string;
}

/** Never changed, so that a slow reply can go on reading one while the next is made. */
export interface Catalog {
  readonly generation: number;
  readonly entries: readonly Entry[];
}

export const EMPTY_CATALOG: Catalog = { generation: -1, entries: [] };

/** Made when first needed, since it costs a Worker some start-up time. */
let collator: Intl.Collator | undefined;

/** The catalog as of now. It keeps each entry of the last one that still holds. */
export function updateCatalog(last: Catalog, contents: Contents): Catalog {
  const generation = contents.reduce((sum, { source }) => sum + source.mirror.generation, 0);
  if (generation === last.generation) return last;

  const entries = last.entries
    .map((entry) => (stillHolds(entry, contents) ? entry : entryFor(entry.title, contents)))
    .filter(({ copies }) => copies.some(Boolean));
  const added = findAddedTitles(entries, contents);
  for (const title of added) entries.push(entryFor(title, contents));
  if (added.size > 0) entries.sort(byTitle);
  return { generation, entries };
}

function stillHolds({ title, copies }: Entry, contents: Contents): boolean {
  return contents.every(({ source, tiddlers }, index) => {
    const copy = copies[index];
    return (
      copy?.tiddler === tiddlers.get(title)?.tiddler && (!copy || copy.isLazy === source.mirror.isLazy(title))
    );
  });
}

function findAddedTitles(entries: readonly Entry[], contents: Contents): Set<string> {
  const added = new Set<string>();
  const countAt = (place: number) => entries.filter(({ copies }) => copies[place]).length;
  if (contents.every(({ tiddlers }, place) => tiddlers.size === countAt(place))) return added;
  const known = new Set(entries.map(({ title }) => title));
  for (const { tiddlers } of contents) {
    for (const title of tiddlers.keys()) {
      if (!known.has(title) && !isSupplied(title)) added.add(title);
    }
  }
  return added;
}

function entryFor(title: string, contents: Contents): Entry {
  const copies = contents.map(({ source, tiddlers }) => {
    const held = tiddlers.get(title);
    return held && copyOf(source, held);
  });
  const standings = copies.map((copy) => copy && standingOf(copy.source.layer, copy.tiddler));
  return { title, copies, standing: standings.join("\n") };
}

function copyOf(source: Source, { tiddler, revision }: Versioned): Copy {
  const isLazy = source.mirror.isLazy(tiddler.title);
  const bag = bagNameOf(source.layer, tiddler);
  // What the wiki needs to run is readable whatever its bags say.
  const bags = bag === "default" ? [] : bagsHolding(source.layer.all, tiddler).map((holding) => holding.bag);
  const mark = [revision, Number(isLazy), bag, ...bags.map(({ name }) => name)].join("/");
  return { tiddler, revision, bag, source, isLazy, bags, mark };
}

/** As a stock server orders its list. No two titles tie, so that all instances of the gateway agree. */
function byTitle(one: Entry, other: Entry): number {
  collator ??= new Intl.Collator("en");
  return collator.compare(one.title, other.title) || (one.title < other.title ? -1 : 1);
}
