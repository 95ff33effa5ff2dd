import { isSystemTitle, type Tiddler } from "../../proxy-rules/tiddler.ts";
import type { Platform } from "../platform.ts";
import { changesSince, latestChange, noteChange } from "../storage/changes.ts";
import { CheckTimes, LIST_TERMS, SYSTEM_TERMS } from "./check-times.ts";
import { Holdings, type Mirrored } from "./holdings.ts";
import { readEach } from "./read-each.ts";
import { ReplacedVersions } from "./replaced-versions.ts";
import { hasSameFields, withoutText } from "./revision.ts";
import type { Listed, Listing, Stored, Upstream, Watch } from "./upstream.ts";

/** What a refresh looks at. Each takes in those before it. */
type Depth = "list" | "system" | "all";

/** Only a reading of everything tells which new tiddlers are lazy, so one follows any change after this long. */
const REREAD_AFTER_MS = { someLazy: 60_000, noneLazy: 3_600_000 };

/** Past this many changed tiddlers, reading everything is cheaper than reading each. */
const MOST_SINGLE_READS = 100;

const HASHED_AT_ONCE = 64;

/** The stamp of a title that a stock server has taken no save for since it started. */
const NEVER_WRITTEN = "0";

/**
 * The gateway's copy of an upstream, from which pages and lists are built. It is checked against the
 * upstream when it is used, never on a timer, and a check that fails is an error: nothing stale is served.
 */
export class Mirror {
  readonly #name: string;
  readonly #upstream: Upstream;
  readonly #platform: Platform;
  readonly #held = new Holdings();
  readonly #replaced = new ReplacedVersions();
  readonly #listCheck = new CheckTimes(LIST_TERMS);
  readonly #systemCheck = new CheckTimes(SYSTEM_TERMS);

  #watch: Watch | undefined;
  /** A tiddler that the page leaves out may have been changed on disk, and kept its stamp. */
  #hasComparedFields = false;
  #lastReading = { at: 0, generation: 0 };
  #agreed: { listing: Listing; generation: number } | undefined;
  #wantsAll = false;
  #doubts = 0;
  #seenChange = 0;
  #refreshing: Promise<void> | undefined;

  constructor(name: string, upstream: Upstream, platform: Platform) {
    this.#name = name;
    this.#upstream = upstream;
    this.#platform = platform;
  }

  /** The upstream's tiddlers by title, with every save that any instance of the gateway has acknowledged. */
  async current(): Promise<ReadonlyMap<string, Mirrored>> {
    const askedAt = this.#platform.now();
    if (this.#listCheck.liesAfter(askedAt) || this.#systemCheck.liesAfter(askedAt)) this.#forgetChecks();
    let due = this.#due(askedAt);
    if (due) {
      await this.#refreshOnce(due);
      // The refresh that was joined may have been a lesser or an earlier one.
      due = this.#due(askedAt);
      if (due) await this.#refreshOnce(due);
    }
    const ahead = due ? undefined : this.#dueSoon(askedAt);
    if (ahead) this.#refreshOnce(ahead);
    await this.#catchUpWithOtherInstances();
    return this.#held.tiddlers;
  }

  /** Whether a tiddler that was just read is the upstream's own, and not one of a plugin. */
  async holds({ tiddler: { title }, stamp }: Stored): Promise<boolean> {
    if ((await this.current()).has(title)) return true;
    // It may have been written directly on the upstream since the last check.
    await this.#refreshAfresh("list");
    const isUnlisted = isSystemTitle(title) && !this.#upstream.listsSystemTiddlers;
    if (isUnlisted && stamp !== NEVER_WRITTEN && !this.#held.tiddlers.has(title)) {
      await this.#refreshAfresh("system");
    }
    return this.#held.tiddlers.has(title);
  }

  /**
   * The versions that were replaced directly on the upstream since the gateway last changed that title, oldest
   * first. `revision` is what the upstream holds now. The caller holds the title's lock.
   */
  async takeReplaced(title: string, revision: string | undefined): Promise<Tiddler[]> {
    const versions = this.#replaced.take(title);
    const held = this.#held.tiddlers.get(title);
    if (held && held.revision !== revision) versions.push({ ...held, seenChange: this.#seenChange });
    if (!versions[0]) return [];
    // What another instance has replaced is in the history already, or has been purged from it.
    const changes = await changesSince(this.#platform.database, this.#name, versions[0].seenChange);
    const lastChange = changes.find((change) => change.title === title)?.sequence ?? 0;
    return versions.filter(({ seenChange }) => seenChange >= lastChange).map(({ tiddler }) => tiddler);
  }

  /** Goes up whenever a tiddler changes. */
  get generation(): number {
    return this.#held.generation;
  }

  /** The titles that have changed. Undefined if that was too long ago to tell. */
  changedSince(generation: number): string[] | undefined {
    return this.#held.changedSince(generation);
  }

  isLazy(title: string): boolean {
    return this.#held.lazy.has(title);
  }

  /** Learns in the background which of the changed tiddlers are lazy, if that is due. Only a page needs it. */
  updateLazy(): void {
    const { at, generation } = this.#lastReading;
    const rereadAt = at + REREAD_AFTER_MS[this.#held.lazy.size > 0 ? "someLazy" : "noneLazy"];
    if (this.#platform.now() < rereadAt || generation === this.generation) return;
    // If a lesser refresh is under way, the next one does it.
    this.#wantsAll = true;
    this.#refreshOnce("all");
  }

  /** Takes in a write that the upstream has acknowledged. The caller still holds the title's lock. */
  async record(title: string, stored: Stored | undefined): Promise<void> {
    await this.#held.learn(title, stored, this.#held.nextTurn());
    const revision = this.#held.tiddlers.get(title)?.revision ?? null;
    await noteChange(this.#platform.database, this.#name, { title, revision });
  }

  /** After a failure or a passed-through write, anything may have changed. */
  doubt(): void {
    this.#doubts += 1;
    this.#watch = undefined;
    this.#forgetChecks();
  }

  #forgetChecks(): void {
    this.#listCheck.forget();
    this.#systemCheck.forget();
  }

  #due(now: number): Depth | undefined {
    if (this.#systemCheck.isDue(now)) return "system";
    return this.#listCheck.isDue(now) ? "list" : undefined;
  }

  #dueSoon(now: number): Depth | undefined {
    if (this.#wantsAll) return "all";
    if (this.#systemCheck.isDueSoon(now)) return "system";
    return this.#listCheck.isDueSoon(now) ? "list" : undefined;
  }

  /** A refresh that is under way may have asked too early, so this does not join it. */
  async #refreshAfresh(depth: Depth): Promise<void> {
    while (this.#refreshing) await this.#refreshing;
    await this.#refreshOnce(depth);
  }

  #refreshOnce(depth: Depth): Promise<void> {
    if (!this.#refreshing) {
      this.#refreshing = this.#refresh(depth).finally(() => {
        this.#refreshing = undefined;
      });
      // Other requests wait for this too, so it must outlive the one that began it.
      this.#platform.background(this.#refreshing.catch(() => {}));
    }
    return this.#refreshing;
  }

  async #refresh(depth: Depth): Promise<void> {
    const doubts = this.#doubts;
    try {
      if (depth === "all") await this.#readAll();
      if (depth === "system") await this.#checkSystemTiddlers();
      await this.#compareWithList();
      // What was asked before a doubt arose does not settle it.
      if (this.#doubts !== doubts) this.doubt();
    } catch (error) {
      this.doubt();
      throw error;
    }
  }

  async #checkSystemTiddlers(): Promise<void> {
    const startedAt = this.#platform.now();
    const isSame = await this.#watch?.hasSameSystemTiddlers(this.#held.systemTitles());
    if (isSame) this.#systemCheck.made(startedAt);
    else await this.#readAll();
  }

  async #readAll(): Promise<void> {
    const startedAt = this.#platform.now();
    const seenChange = await latestChange(this.#platform.database);
    const turn = this.#held.nextTurn();
    const { tiddlers, lazy, watch } = await this.#upstream.readAll(this.#held.tiddlers);
    const found = new Map(tiddlers.map((stored) => [stored.tiddler.title, stored]));
    // An ordinary tiddler that the page leaves out may still be in the list, which has the last word.
    const titles = [...new Set([...found.keys(), ...this.#held.systemTitles()])];
    for (let start = 0; start < titles.length; start += HASHED_AT_ONCE) {
      const group = titles.slice(start, start + HASHED_AT_ONCE);
      await Promise.all(group.map((title) => this.#learn(title, found.get(title), turn)));
    }
    this.#held.learnLazy(lazy);
    this.#watch = watch;
    this.#hasComparedFields = false;
    this.#wantsAll = false;
    this.#lastReading = { at: startedAt, generation: this.generation };
    this.#systemCheck.made(startedAt);
    this.#seenChange = Math.max(this.#seenChange, seenChange);
  }

  async #compareWithList(): Promise<void> {
    const startedAt = this.#platform.now();
    const turn = this.#held.nextTurn();
    const listing = await (this.#watch && this.#hasComparedFields ? this.#watch : this.#upstream).list();
    if (!listing) {
      await this.#readAll();
      return this.#compareWithList();
    }
    this.#hasComparedFields = true;
    const isOldNews = listing === this.#agreed?.listing && this.generation === this.#agreed.generation;
    if (!isOldNews) await this.#takeIn(listing, turn);
    this.#listCheck.made(startedAt);
  }

  async #takeIn(listing: Listing, turn: number): Promise<void> {
    const generation = this.generation;
    let changed = listing.filter((listed) => !listed.isGone && !this.#knows(listed));
    if (changed.length > MOST_SINGLE_READS) {
      await this.#readAll();
      changed = changed.filter((listed) => !this.#knows(listed));
    }
    await this.#reread(changed.map(({ tiddler }) => tiddler.title));
    const byTitle = new Map(listing.map((listed) => [listed.tiddler.title, listed]));
    const wouldBeListed = (title: string) => this.#upstream.listsSystemTiddlers || !isSystemTitle(title);
    const gone = [...this.#held.tiddlers.keys()].filter((title) =>
      byTitle.has(title) ? byTitle.get(title)?.isGone : wouldBeListed(title),
    );
    for (const title of gone) await this.#learn(title, undefined, turn);
    this.#agreed = changed.length + gone.length === 0 ? { listing, generation } : undefined;
  }

  async #catchUpWithOtherInstances(): Promise<void> {
    const changes = await changesSince(this.#platform.database, this.#name, this.#seenChange);
    if (changes.length === 0) return;
    const news = changes.filter(
      ({ title, revision }) => revision !== (this.#held.tiddlers.get(title)?.revision ?? null),
    );
    const turn = this.#held.nextTurn();
    const titles = news.map(({ title }) => title);
    const results = await readEach(this.#upstream, titles);
    for (const [index, { title, revision }] of news.entries()) {
      const stored = results[index];
      // For a deleted title the server may answer with a plugin's tiddler. One that is held already has come back.
      const isGone = revision === null && stored?.stamp !== this.#held.tiddlers.get(title)?.stamp;
      await this.#held.learn(title, isGone ? undefined : stored, turn);
    }
    this.#seenChange = Math.max(this.#seenChange, changes.at(-1)?.sequence ?? 0);
  }

  async #reread(titles: readonly string[]): Promise<void> {
    const turn = this.#held.nextTurn();
    const results = await readEach(this.#upstream, titles);
    for (const [index, title] of titles.entries()) await this.#learn(title, results[index], turn);
  }

  async #learn(title: string, stored: Stored | undefined, turn: number): Promise<void> {
    const replaced = await this.#held.learn(title, stored, turn);
    if (replaced) this.#replaced.add({ ...replaced, seenChange: this.#seenChange });
  }

  #knows({ tiddler, stamp, isTitleOnly }: Listed): boolean {
    const known = this.#held.tiddlers.get(tiddler.title);
    return known?.stamp === stamp && (isTitleOnly || hasSameFields(withoutText(known.tiddler), tiddler));
  }
}
