import type { Objection } from "../../../proxy-rules/layers.ts";
import type { Actor } from "../../../proxy-rules/principals.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { splitRecipeUrl } from "../../config/recipe-url.ts";
import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import { writeDenied } from "../bag-server/failures.ts";
import { type BagServer, type Copy, type Description, RECIPE_MS, type Scope } from "../bag-server/server.ts";
import { SharedTask } from "../bag-server/shared-task.ts";
import { Bags } from "./bags.ts";
import { Client, type Identity } from "./client.ts";
import { asStored } from "./format.ts";
import { type Line, readRecipe } from "./recipe.ts";

const ELSEWHERE = "With those tags and fields, the wiki server's recipe puts the tiddler into another bag.";

interface Setup extends Identity {
  readonly lines: readonly Line[];
}

/** TiddlyWeb, bag by bag. Its recipe routes hide covered copies and choose a save's bag, so none is used. */
export class TiddlyWeb implements BagServer {
  readonly #bags: Bags;
  readonly #setup: SharedTask<Setup>;
  readonly #hasRecipe: boolean;
  /** The name of the bag without a selector. With no recipe, the server's bag of that name comes last. */
  readonly #mainBag: string | undefined;

  constructor(config: ServerUpstream, gate: Gate, named: readonly string[]) {
    const client = new Client(config, gate);
    const { recipe } = splitRecipeUrl(config);
    this.#bags = new Bags(client);
    this.#hasRecipe = recipe !== undefined;
    this.#mainBag = gate.config.bags.find(
      ({ upstream, selector }) => upstream === config.name && !selector,
    )?.name;
    this.#setup = new SharedTask(gate.platform, async () => {
      const identity = await client.identify();
      return { ...identity, lines: await readRecipe(client, recipe, named, this.#mainBag) };
    });
  }

  readAll(scope: Scope): Promise<Copy[][]> {
    return this.#each(scope, (line, account) => this.#bags.readAll(line, account));
  }

  list(scope: Scope): Promise<(readonly Copy[])[]> {
    return this.#each(scope, (line, account) => this.#bags.list(line, account));
  }

  async read(scope: Scope, title: string): Promise<Copy | undefined> {
    const copies = await this.#each(scope, (line, account) => this.#bags.read(line, title, account));
    return copies.findLast((copy) => copy !== undefined);
  }

  async objection(scope: Scope, exists: boolean): Promise<Objection> {
    const { lines } = await this.#setup.fresh();
    return (next) => {
      const targets = this.#targets(lines, scope, next, exists);
      return typeof targets === "string" ? targets : undefined;
    };
  }

  asStored(tiddler: Tiddler): Tiddler {
    return asStored(tiddler);
  }

  async write(scope: Scope, tiddler: Tiddler, author: Actor): Promise<Copy> {
    const { lines, account } = await this.#setup.recent(RECIPE_MS);
    const hasChoice = lines.filter(({ bag }) => scope(bag)).length > 1;
    const home = hasChoice ? (await this.read(scope, tiddler.title))?.bag : undefined;
    const canStay = home !== undefined && !this.#bags.isReadOnly(home);
    const targets = this.#targets(lines, scope, tiddler, canStay);
    if (typeof targets === "string") throw writeDenied(targets);
    const target = canStay && !this.#hasRecipe ? home : targets.at(-1);
    const position = (bag?: string) => lines.findLastIndex((line) => line.bag === bag);
    // Below the present copy, the save would be acknowledged and never seen again.
    if (target === undefined || position(target) < position(home)) throw writeDenied(ELSEWHERE);
    return this.#bags.write(target, tiddler, author, account);
  }

  async remove(scope: Scope, title: string, author: Actor): Promise<void> {
    const copy = await this.read(scope, title);
    if (copy) await this.#bags.remove(copy.bag, title, author);
  }

  async describe(): Promise<Description> {
    const { version, lines } = await this.#setup.recent(RECIPE_MS);
    const bags = [...new Set(lines.map(({ bag }) => bag))];
    const readOnly = bags.filter((bag) => this.#bags.isReadOnly(bag));
    return { server: `TiddlyWeb ${version ?? ""}`.trim(), bags, readOnly };
  }

  /** The bags of the scope that would take a tiddler, or why there is none. */
  #targets(lines: readonly Line[], scope: Scope, tiddler: Tiddler, exists: boolean): string[] | string {
    // A filter such as `select=tag:private` is there to keep those tiddlers out of the bags below.
    const claiming = lines.findLastIndex(
      ({ filter, accepts }) => filter.includes("select") && accepts(tiddler),
    );
    const accepting = lines
      .slice(Math.max(claiming, 0))
      .filter((line) => scope(line.bag) && line.accepts(tiddler));
    if (accepting.length === 0) return ELSEWHERE;
    const bags = accepting.map(({ bag }) => bag).filter((bag) => !this.#bags.isReadOnly(bag));
    if (bags.length === 0) return "The wiki server does not let the gateway write to that bag.";
    const isGuess = !this.#hasRecipe && !exists && bags.length > 1 && bags.at(-1) !== this.#mainBag;
    return isGuess ? "The wiki server has several bags, and no recipe says which takes a new tiddler." : bags;
  }

  async #each<Result>(
    scope: Scope,
    read: (line: Line, account: string) => Promise<Result>,
  ): Promise<Result[]> {
    const { lines, account } = await this.#setup.recent(RECIPE_MS);
    return Promise.all(lines.filter(({ bag }) => scope(bag)).map((line) => read(line, account)));
  }
}
