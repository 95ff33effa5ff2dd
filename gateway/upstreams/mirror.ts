import { isSystemTitle } from "../../proxy-rules/tiddler.ts";
import type { Platform } from "../platform.ts";
import { changesSince, latestChange, noteChange } from "../storage/changes.ts";
import { readEach } from "./read-each.ts";
import { hasSameFields, revisionOf, type Versioned, withoutText } from "./revision.ts";
import type { Stored, Upstream } from "./upstream.ts";

/**
 * How long a change made directly on the wiki server can go unseen. Open pages ask all day long, and are
 * `patient`, so that they do not keep the server rendering.
 */
const OLDEST_MS = {
  prompt: { list: 1900, all: 59_000 },
  patient: { list: 10_000, all: 600_000 },
};

/** A check begins this long before it is due, so that a wiki in steady use keeps nobody waiting. */
const LEAD_MS = { list: 700, all: 5000 };

export type Patience = keyof typeof OLDEST_MS;

/** Past this many changed tiddlers, reading everything is cheaper than reading each. */
const MOST_SINGLE_READS = 100;

const HASHED_AT_ONCE = 64;

type Mirrored = Stored & Versioned;

/**
 * The gateway's copy of an upstream, from which pages and lists are built. It is checked against the
 * upstream when it is used, never on a timer, and a check that fails is an error: nothing stale is served.
 */
export class Mirror {
  readonly #name: string;
  readonly #upstream: Upstream;
  readonly #platform: Platform;
  readonly #tiddlers = new Map<string, Mirrored>();
  #lazy: ReadonlySet<string> = new Set();

  /** Replies overtake each other, so each title remembers the turn at which its news was asked for. */
  readonly #askedAt = new Map<string, number>();
  #turn = 0;
  #generation = 0;

  #readAllAt = Number.NEGATIVE_INFINITY;
  #listedAt = Number.NEGATIVE_INFINITY;
  #doubts = 0;
  #agreed: { list: readonly Stored[]; generation: number } | undefined;
  #seenChange = 0;
  #refreshing: Promise<void> | undefined;

  constructor(name: string, upstream: Upstream, platform: Platform) {
    this.#name = name;
    this.#upstream = upstream;
    this.#platform = platform;
  }

  /** The upstream's tiddlers by title, with every save that any instance of the gateway has acknowledged. */
  async current(patience: Patience = "prompt"): Promise<ReadonlyMap<string, Mirrored>> {
    const oldest = OLDEST_MS[patience];
    const askedAt = this.#platform.now();
    const isAllDue = (lead = 0) => askedAt + lead - this.#readAllAt >= oldest.all;
    const isDue = (lead = { list: 0, all: 0 }) =>
      isAllDue(lead.all) || askedAt + lead.list - this.#listedAt >= oldest.list;
    if (isDue()) await this.#refreshOnce(isAllDue());
    // The refresh that was joined may have been a lesser or an earlier one.
    if (isDue()) await this.#refreshOnce(isAllDue());
    else if (isDue(LEAD_MS)) this.#refreshOnce(isAllDue(LEAD_MS.all));
    await this.#catchUpWithOtherInstances();
    return this.#tiddlers;
  }

  /** Goes up whenever a tiddler changes. */
  get generation(): number {
    return this.#generation;
  }

  isLazy(title: string): boolean {
    return this.#lazy.has(title);
  }

  /** Takes in a write that the upstream has acknowledged. The caller still holds the title's lock. */
  async record(title: string, stored: Stored | undefined): Promise<void> {
    await this.#learn(title, stored, ++this.#turn);
    const revision = this.#tiddlers.get(title)?.revision ?? null;
    await noteChange(this.#platform.database, this.#name, { title, revision });
  }

  /** After a failure or a passed-through write, anything may have changed. */
  doubt(): void {
    this.#doubts += 1;
    this.#readAllAt = Number.NEGATIVE_INFINITY;
    this.#listedAt = Number.NEGATIVE_INFINITY;
  }

  #refreshOnce(all: boolean): Promise<void> {
    if (!this.#refreshing) {
      this.#refreshing = this.#refresh(all).finally(() => {
        this.#refreshing = undefined;
      });
      // Other requests wait for this too, so it must outlive the one that began it.
      this.#platform.background(this.#refreshing.catch(() => {}));
    }
    return this.#refreshing;
  }

  async #refresh(all: boolean): Promise<void> {
    const doubts = this.#doubts;
    try {
      if (all) await this.#readAll();
      await this.#compareWithList();
      // What was asked before a doubt arose does not settle it.
      if (this.#doubts !== doubts) this.doubt();
    } catch (error) {
      this.doubt();
      throw error;
    }
  }

  async #readAll(): Promise<void> {
    const startedAt = this.#platform.now();
    const seenChange = await latestChange(this.#platform.database);
    const turn = ++this.#turn;
    const { tiddlers, lazy } = await this.#upstream.readAll(this.#tiddlers);
    const found = new Map(tiddlers.map((stored) => [stored.tiddler.title, stored]));
    // An ordinary tiddler that the page leaves out may still be in the list, which has the last word.
    const systemTitles = [...this.#tiddlers.keys()].filter(isSystemTitle);
    const titles = [...new Set([...found.keys(), ...systemTitles])];
    for (let start = 0; start < titles.length; start += HASHED_AT_ONCE) {
      const group = titles.slice(start, start + HASHED_AT_ONCE);
      await Promise.all(group.map((title) => this.#learn(title, found.get(title), turn)));
    }
    if (lazy.size !== this.#lazy.size || [...lazy].some((title) => !this.#lazy.has(title)))
      this.#generation += 1;
    this.#lazy = lazy;
    this.#readAllAt = startedAt;
    this.#seenChange = Math.max(this.#seenChange, seenChange);
  }

  async #compareWithList(): Promise<void> {
    const startedAt = this.#platform.now();
    const turn = ++this.#turn;
    const list = await this.#upstream.list();
    const isOldNews = list === this.#agreed?.list && this.#generation === this.#agreed.generation;
    if (!isOldNews) await this.#takeIn(list, turn);
    this.#listedAt = startedAt;
  }

  async #takeIn(list: readonly Stored[], turn: number): Promise<void> {
    const generation = this.#generation;
    const listed = new Map(list.map((stored) => [stored.tiddler.title, stored]));
    const findChanged = () => [...listed.values()].filter((stored) => !this.#knows(stored));
    let changed = findChanged();
    if (changed.length > MOST_SINGLE_READS) {
      await this.#readAll();
      changed = findChanged();
    }
    await this.#reread(changed.map(({ tiddler }) => tiddler.title));
    // Only the list of a single file is sure to name its system tiddlers.
    const wouldBeListed = (title: string) => this.#upstream.file !== undefined || !isSystemTitle(title);
    const gone = [...this.#tiddlers.keys()].filter((title) => wouldBeListed(title) && !listed.has(title));
    for (const title of gone) await this.#learn(title, undefined, turn);
    this.#agreed = changed.length === 0 ? { list, generation } : undefined;
  }

  async #catchUpWithOtherInstances(): Promise<void> {
    const changes = await changesSince(this.#platform.database, this.#name, this.#seenChange);
    if (changes.length === 0) return;
    const news = changes.filter(
      ({ title, revision }) => revision !== (this.#tiddlers.get(title)?.revision ?? null),
    );
    // A deleted title is not read again: the server would answer with a plugin's tiddler of that title.
    const turn = ++this.#turn;
    for (const { title, revision } of news) {
      if (revision === null) await this.#learn(title, undefined, turn);
    }
    await this.#reread(news.filter(({ revision }) => revision !== null).map(({ title }) => title));
    this.#seenChange = Math.max(this.#seenChange, changes.at(-1)?.sequence ?? 0);
  }

  async #reread(titles: readonly string[]): Promise<void> {
    const turn = ++this.#turn;
    const results = await readEach(this.#upstream, titles);
    for (const [index, title] of titles.entries()) await this.#learn(title, results[index], turn);
  }

  #knows({ tiddler, stamp }: Stored): boolean {
    const known = this.#tiddlers.get(tiddler.title);
    return known?.stamp === stamp && hasSameFields(withoutText(known.tiddler), tiddler);
  }

  async #learn(title: string, stored: Stored | undefined, turn: number): Promise<void> {
    const mirrored = stored && (await this.#withRevision(stored));
    if (turn < (this.#askedAt.get(title) ?? 0)) return;
    this.#askedAt.set(title, turn);
    if (mirrored?.revision !== this.#tiddlers.get(title)?.revision) this.#generation += 1;
    if (mirrored) this.#tiddlers.set(title, mirrored);
    else this.#tiddlers.delete(title);
  }

  async #withRevision({ tiddler, stamp }: Stored): Promise<Mirrored> {
    const known = this.#tiddlers.get(tiddler.title);
    if (known && hasSameFields(known.tiddler, tiddler)) {
      return known.stamp === stamp ? known : { ...known, stamp };
    }
    return { tiddler, stamp, revision: await revisionOf(tiddler) };
  }
}
