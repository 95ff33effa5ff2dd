import { LRUCache } from "lru-cache";
import { isSystemTitle } from "../../proxy-rules/tiddler.ts";
import { hasSameFields, revisionOf, type Versioned } from "./revision.ts";
import type { Stored } from "./upstream.ts";

export type Mirrored = Stored & Versioned;

const REMEMBERED_CHANGES = 1000;
/** A deletion must outlast only the replies that were on their way. */
const REMEMBERED_DELETIONS = 1000;

/** The tiddlers of a mirror. Replies overtake each other, so each comes with the turn at which it was asked for. */
export class Holdings {
  readonly #tiddlers = new Map<string, Mirrored>();
  readonly #askedAt = new Map<string, number>();
  readonly #goneAt = new LRUCache<string, number>({ max: REMEMBERED_DELETIONS });
  #lazy: ReadonlySet<string> = new Set();
  #turn = 0;
  #generation = 0;
  /** The title that each of the latest generations changed. */
  #changes: string[] = [];

  get tiddlers(): ReadonlyMap<string, Mirrored> {
    return this.#tiddlers;
  }

  /** Goes up whenever a tiddler changes. */
  get generation(): number {
    return this.#generation;
  }

  get lazy(): ReadonlySet<string> {
    return this.#lazy;
  }

  systemTitles(): string[] {
    return [...this.#tiddlers.keys()].filter(isSystemTitle);
  }

  /** Undefined if that was too long ago to tell. */
  changedSince(generation: number): string[] | undefined {
    const start = this.#changes.length - (this.#generation - generation);
    return start < 0 ? undefined : this.#changes.slice(start);
  }

  nextTurn(): number {
    return ++this.#turn;
  }

  /** Gives the version that this has replaced, if any. */
  async learn(title: string, stored: Stored | undefined, turn: number): Promise<Mirrored | undefined> {
    const mirrored = stored && (await this.#withRevision(stored));
    if (turn < (this.#askedAt.get(title) ?? this.#goneAt.get(title) ?? 0)) return undefined;
    const before = this.#tiddlers.get(title);
    const hasChanged = mirrored?.revision !== before?.revision;
    if (hasChanged) this.#noteChange(title);
    if (mirrored) {
      this.#tiddlers.set(title, mirrored);
      this.#askedAt.set(title, turn);
    } else {
      this.#tiddlers.delete(title);
      this.#askedAt.delete(title);
      this.#goneAt.set(title, turn);
    }
    return hasChanged ? before : undefined;
  }

  learnLazy(lazy: ReadonlySet<string>): void {
    for (const title of lazy) if (!this.#lazy.has(title)) this.#noteChange(title);
    for (const title of this.#lazy) if (!lazy.has(title)) this.#noteChange(title);
    this.#lazy = lazy;
  }

  #noteChange(title: string): void {
    this.#generation += 1;
    this.#changes.push(title);
    if (this.#changes.length >= 2 * REMEMBERED_CHANGES)
      this.#changes = this.#changes.slice(REMEMBERED_CHANGES);
  }

  async #withRevision({ tiddler, stamp }: Stored): Promise<Mirrored> {
    const known = this.#tiddlers.get(tiddler.title);
    if (known && hasSameFields(known.tiddler, tiddler)) {
      return known.stamp === stamp ? known : { ...known, stamp };
    }
    return { tiddler, stamp, revision: await revisionOf(tiddler) };
  }
}
