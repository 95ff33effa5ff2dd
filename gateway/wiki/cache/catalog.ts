// A wiki's shared tiddlers in order, with all that can be worked out about them before anyone asks.
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import { isCode } from "../../../proxy-rules/kinds.ts";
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
  readonly isCode: boolean;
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
  /** Of each upstream's mirror. */
  readonly generations: readonly number[];
  readonly entries: readonly Entry[];
}

export const EMPTY_CATALOG: Catalog = { generations: [], entries: [] };

/** Made when first needed, since it costs a Worker some start-up time. */
let collator: Intl.Collator | undefined;

/** The catalog as of now. It keeps each entry of the last one whose title has not changed. */
export function updateCatalog(last: Catalog, contents: Contents): Catalog {
  const generations = contents.map(({ source }) => source.mirror.generation);
  if (generations.every((generation, place) => generation === last.generations[place])) return last;

  const changes = contents.map(({ source }, place) =>
    source.mirror.changedSince(last.generations[place] ?? 0),
  );
  if (!changes.every((titles) => titles !== undefined)) return { generations, entries: allEntries(contents) };
  const entries = [...last.entries];
  for (const title of new Set(changes.flat())) {
    const index = indexFor(title, entries);
    entries.splice(index, entries[index]?.title === title ? 1 : 0, ...entriesFor([title], contents));
  }
  return { generations, entries };
}

function allEntries(contents: Contents): Entry[] {
  const titles = new Set(contents.flatMap(({ tiddlers }) => [...tiddlers.keys()]));
  return entriesFor([...titles].sort(compareTitles), contents);
}

/** Where a title stands among sorted entries, or would stand. */
function indexFor(title: string, entries: readonly Entry[]): number {
  let low = 0;
  let high = entries.length;
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (compareTitles(entries[middle]?.title ?? "", title) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

function entriesFor(titles: readonly string[], contents: Contents): Entry[] {
  return titles
    .filter((title) => !isSupplied(title) && contents.some(({ tiddlers }) => tiddlers.has(title)))
    .map((title) => entryFor(title, contents));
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
  return { tiddler, revision, bag, source, isLazy, isCode: isCode(tiddler), bags, mark };
}

/** As a stock server orders its list. No two titles tie, so that all instances of the gateway agree. */
function compareTitles(one: string, other: string): number {
  if (one === other) return 0;
  collator ??= new Intl.Collator("en");
  return collator.compare(one, other) || (one < other ? -1 : 1);
}
