import { z } from "zod";
import type { Platform } from "../../platform.ts";
import type { Copy } from "../bag-server/server.ts";
import { readCopies } from "./read.ts";
import type { Recipe } from "./recipe.ts";
import type { Session } from "./session.ts";

/** A server that is restored from a backup counts from lower down, and so tells of no change. */
const START_OVER_MS = 5 * 60_000;

const UPDATES = z.object({
  modifications: z.array(z.string()),
  deletions: z.array(z.string()),
  lastSeq: z.string().regex(/^\d+$/),
});
const TITLES = z.array(z.object({ title: z.string() }));

interface Known {
  readonly copies: readonly Copy[];
  readonly sequence: string;
  /** Other bags or prefixes show other copies, and no update says so. */
  readonly routing: string;
  readonly startedAt: number;
}

/** Keeps up with a wiki by asking what has changed. The server's own list has no fields and no revisions. */
export class Follower {
  readonly #session: Session;
  readonly #platform: Platform;
  #known: Known | undefined;

  constructor(session: Session, platform: Platform) {
    this.#session = session;
    this.#platform = platform;
  }

  /** All its tiddlers: the same array as before if none has changed. One call at a time. */
  async catchUp(recipe: Recipe): Promise<readonly Copy[]> {
    const known = this.#known;
    const routing = JSON.stringify(recipe);
    const isUsable = known?.routing === routing && this.#platform.now() - known.startedAt < START_OVER_MS;
    // A server that fails may come back with other contents.
    this.#known = undefined;
    this.#known = isUsable ? await this.#update(recipe, known) : await this.#startOver(recipe, routing);
    return this.#known.copies;
  }

  async #startOver(recipe: Recipe, routing: string): Promise<Known> {
    const startedAt = this.#platform.now();
    const { lastSeq } = await this.#updatesSince(recipe, "0");
    const titles = (await this.#session.ask(`${recipe.path}list.json`, TITLES)).map(({ title }) => title);
    return { copies: await readCopies(this.#session, recipe, titles), sequence: lastSeq, routing, startedAt };
  }

  async #update(recipe: Recipe, known: Known): Promise<Known> {
    const { modifications, deletions, lastSeq } = await this.#updatesSince(recipe, known.sequence);
    // A deletion may have uncovered a copy in a lower bag.
    const changed = new Set([...modifications, ...deletions]);
    if (changed.size === 0) return { ...known, sequence: lastSeq };
    const unchanged = known.copies.filter(({ tiddler }) => !changed.has(tiddler.title));
    const copies = unchanged.concat(await readCopies(this.#session, recipe, [...changed]));
    return { ...known, copies, sequence: lastSeq };
  }

  #updatesSince({ path }: Recipe, sequence: string): Promise<z.infer<typeof UPDATES>> {
    return this.#session.ask(`${path}updates?since=${sequence}`, UPDATES);
  }
}
