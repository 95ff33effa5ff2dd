import { LRUCache } from "lru-cache";
import { findShown } from "../../../proxy-rules/layers.ts";
import { MEGABYTE } from "../../http/body.ts";
import { digestOf } from "../../http/digest.ts";
import type { Whole } from "../../http/pieces.ts";
import { type Contents, contentsOf } from "../view.ts";
import type { Visit } from "../wiki.ts";
import { type Catalog, type Copy, EMPTY_CATALOG, type Entry, updateCatalog } from "./catalog.ts";

/** Each finding counts as at least this much, for the cache's own records. */
const OVERHEAD_BYTES = 1024;

/** What a wiki keeps from one request to the next. */
export class WikiCache {
  catalog: Catalog = EMPTY_CATALOG;
  readonly findings = new LRUCache<string, { state: string; value: unknown }>({ maxSize: 8 * MEGABYTE });
}

/** The shared tiddlers that one user may read, as of one moment. Nothing is worked out until it is asked for. */
export class SharedView {
  readonly contents: Contents;
  /** Names this user in this wiki, for caches. */
  readonly #key: string;
  readonly #visit: Visit;
  readonly #catalog: Catalog;
  #copies: Copy[] | undefined;
  #code: Copy[] | undefined;

  static async of(visit: Visit): Promise<SharedView> {
    return new SharedView(visit, await contentsOf(visit.wiki));
  }

  private constructor(visit: Visit, contents: Contents) {
    const { wiki, user } = visit;
    wiki.cache.catalog = updateCatalog(wiki.cache.catalog, contents);
    this.contents = contents;
    this.#key = `${wiki.name}/${user?.id}`;
    this.#visit = visit;
    this.#catalog = wiki.cache.catalog;
  }

  /** In the order of their titles. */
  get copies(): readonly Copy[] {
    if (this.#copies) return this.#copies;
    const places = new Map<string, number>();
    this.#copies = [];
    for (const entry of this.#catalog.entries) {
      let place = places.get(entry.standing);
      if (place === undefined) {
        place = this.#placeOfShown(entry);
        places.set(entry.standing, place);
      }
      const copy = entry.copies[place];
      if (copy) this.#copies.push(copy);
    }
    return this.#copies;
  }

  /** Those few of the copies that can change the page around them. */
  get code(): readonly Copy[] {
    this.#code ??= this.copies.filter(({ isCode }) => isCode);
    return this.#code;
  }

  /** Where this user's reply of some kind is kept. */
  placeOf(kind: string): Pick<Whole, "wiki" | "place"> {
    return { wiki: this.#visit.wiki.name, place: `${this.#key}/${kind}` };
  }

  /** It comes from what the user may see, so it does not tell when a hidden tiddler has changed. */
  tag(): Promise<string> {
    return this.remember("tag", () => digestOf(this.copies.map(({ mark }) => mark).join()));
  }

  /** Keeps a small value that can be written as JSON, until a tiddler changes or the user's rights do. */
  async remember<Value>(name: string, find: () => Value | Promise<Value>): Promise<Value> {
    const { wiki, user } = this.#visit;
    const key = `${this.#key}/${name}`;
    const state = JSON.stringify([this.#catalog.generations, user?.name, user?.roles]);
    const known = wiki.cache.findings.get(key);
    if (known?.state === state) return known.value as Value;
    const value = await find();
    const size = OVERHEAD_BYTES + 2 * JSON.stringify([key, state, value]).length;
    wiki.cache.findings.set(key, { state, value }, { size });
    return value;
  }

  #placeOfShown({ copies }: Entry): number {
    const { wiki, user } = this.#visit;
    const slots = wiki.sources.map(({ layer }, place) => ({ layer, place, tiddler: copies[place]?.tiddler }));
    return findShown(wiki, user, slots)?.place ?? -1;
  }
}
