import { download } from "./download.ts";
import type { Shelf } from "./shelf.ts";
import { faultOf, intervalMs, keyOf, type Source, STATE_PREFIX, sourceOf, stateOf } from "./source.ts";
import { readValue } from "./value.ts";

const TICK_MS = 1000;
const RETRY_MS = 5 * 60_000;
/** How long the gateway keeps a reply by default. */
const GATEWAY_CACHE_MS = 5 * 60_000;
/** Leaves the browser connections for saving. */
const MAX_AT_ONCE = 4;

/** Keeps the value of each remote data tiddler fresh while the page is in view. */
export class Refresher {
  readonly #shelf: Shelf;
  /** When each remote data tiddler last ended a fetch in this page. */
  readonly #triedAt = new Map<string, number | undefined>();
  readonly #busy = new Set<string>();

  constructor(shelf: Shelf) {
    this.#shelf = shelf;
  }

  async start(): Promise<void> {
    for (const state of await this.#shelf.readAll()) {
      $tw.wiki.addTiddler(state);
      if (!stateOf(state.title.slice(STATE_PREFIX.length))) this.#forget(state.title);
    }
    $tw.wiki.addEventListener("change", (changes) => this.#notice(Object.keys(changes)));
    this.#notice($tw.wiki.filterTiddlers("[all[tiddlers+shadows]has[remote-url]]"));
    setInterval(() => this.#refreshDue(), TICK_MS);
  }

  async refresh(title: string, isAsked: boolean): Promise<void> {
    const tiddler = $tw.wiki.getTiddler(title);
    const source = sourceOf(tiddler);
    if (!tiddler || !source || this.#busy.has(title)) return;
    const identity = { title: STATE_PREFIX + title, source: keyOf(source) };
    const last = stateOf(title)?.getFieldStrings({ exclude: ["busy"] });
    // A cache may still hold the reply that could not be read.
    const isRetry = last?.error !== undefined;
    this.#busy.add(title);
    $tw.wiki.addTiddler({ ...last, ...identity, busy: "yes" });

    const fields = await fetchFields(tiddler, source, isAsked || isRetry, last?.format).catch(
      (error: Error) => ({
        ...last,
        error: error.message,
      }),
    );
    this.#busy.delete(title);
    // The tiddler may have been deleted, or pointed elsewhere, in the meantime.
    if (stateOf(title)) {
      this.#triedAt.set(title, Date.now());
      $tw.wiki.addTiddler({ ...fields, ...identity });
      this.#shelf.put({ ...fields, ...identity });
    }
    this.#refreshDue();
  }

  #notice(titles: string[]): void {
    for (const title of titles) {
      if (sourceOf($tw.wiki.getTiddler(title))) this.#triedAt.set(title, undefined);
      else if (this.#triedAt.delete(title)) this.#forget(STATE_PREFIX + title);
    }
    this.#refreshDue();
  }

  #forget(stateTitle: string): void {
    $tw.wiki.deleteTiddler(stateTitle);
    this.#shelf.remove(stateTitle);
  }

  #refreshDue(): void {
    if (document.hidden) return;
    for (const [title, triedAt] of this.#triedAt) {
      if (this.#busy.size >= MAX_AT_ONCE) return;
      if (isDue(title, triedAt)) void this.refresh(title, false);
    }
  }
}

async function fetchFields(tiddler: Tiddler, source: Source, skipCache: boolean, lastFormat?: string) {
  const fault = faultOf(tiddler, source);
  if (fault) throw new Error(fault);
  const isUrgent = skipCache || (intervalMs(source) ?? 0) < GATEWAY_CACHE_MS;
  const value = readValue(source, await download(source.url, isUrgent), lastFormat);
  return { ...value, fetched: $tw.utils.stringifyDate(new Date()) };
}

function isDue(title: string, triedAt: number | undefined): boolean {
  const source = sourceOf($tw.wiki.getTiddler(title));
  const state = stateOf(title);
  if (!source || !state) return source !== undefined;
  const interval = intervalMs(source);
  if (interval === undefined || state.hasField("error") || !state.hasField("fetched")) {
    return triedAt === undefined || Date.now() - triedAt >= Math.min(interval ?? RETRY_MS, RETRY_MS);
  }
  const fetchedAt = $tw.utils.parseDate(state.getFieldString("fetched"))?.getTime() ?? 0;
  // A clock that was set back must not freeze the value.
  return Math.abs(Date.now() - fetchedAt) >= interval;
}
