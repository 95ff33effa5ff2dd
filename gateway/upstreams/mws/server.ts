import { z } from "zod";
import type { Objection } from "../../../proxy-rules/layers.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { splitRecipeUrl } from "../../config/recipe-url.ts";
import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import { writeDenied } from "../bag-server/failures.ts";
import { type BagServer, type Copy, type Description, RECIPE_MS, type Scope } from "../bag-server/server.ts";
import { SharedTask } from "../bag-server/shared-task.ts";
import { Follower } from "./follower.ts";
import { readCopies } from "./read.ts";
import { findSlug, namesOf, type Recipe, readRecipe, targetOf } from "./recipe.ts";
import { Session } from "./session.ts";

const SAVED = z.tuple([z.object({ info: z.object({ writeTo: z.string() }), revision: z.string() })]);
const DELETED = z.array(z.unknown());

/** One wiki of a MultiWikiServer. It has no routes for bags: a title decides where a save goes. */
export class MultiWikiServer implements BagServer {
  readonly #session: Session;
  readonly #recipe: SharedTask<Recipe>;
  readonly #contents: SharedTask<readonly Copy[]>;

  constructor(config: ServerUpstream, gate: Gate, named: readonly string[]) {
    const session = new Session(config, gate);
    const follower = new Follower(session, gate.platform);
    let slug = splitRecipeUrl(config).recipe;
    this.#session = session;
    this.#recipe = new SharedTask(gate.platform, async () => {
      slug ??= await findSlug(session, named);
      return readRecipe(session, slug, named);
    });
    this.#contents = new SharedTask(gate.platform, async () =>
      follower.catchUp(await this.#recipe.recent(RECIPE_MS)),
    );
  }

  readAll(): Promise<(readonly Copy[])[]> {
    return this.list();
  }

  async list(): Promise<(readonly Copy[])[]> {
    return [await this.#contents.fresh()];
  }

  async read(scope: Scope, title: string): Promise<Copy | undefined> {
    const copies = await readCopies(this.#session, await this.#recipe.recent(RECIPE_MS), [title]);
    return copies.find(({ bag, tiddler }) => scope(bag) && tiddler.title === title);
  }

  async objection(scope: Scope): Promise<Objection> {
    const recipe = await this.#recipe.fresh();
    return ({ title }) => whyNot(recipe, scope, title);
  }

  asStored(tiddler: Tiddler): Tiddler {
    return tiddler;
  }

  async write(scope: Scope, tiddler: Tiddler): Promise<Copy> {
    // The server takes no condition, so the routing is checked at the last moment.
    const recipe = await this.#recipe.fresh();
    const reason = whyNot(recipe, scope, tiddler.title);
    if (reason) throw writeDenied(reason);
    const [{ info, revision }] = await this.#session.ask(`${recipe.path}batch/save`, SAVED, {
      tiddlers: [tiddler],
    });
    if (!scope(info.writeTo)) throw this.#session.connection.badReply("changed its routing during a save");
    return { tiddler, bag: info.writeTo, stamp: revision };
  }

  async remove(scope: Scope, title: string): Promise<void> {
    const copy = await this.read(scope, title);
    if (!copy) return;
    const recipe = await this.#recipe.fresh();
    if (whyNot(recipe, (bag) => bag === copy.bag, title)) {
      throw writeDenied("That tiddler is in a bag that the wiki server lets the gateway only read.");
    }
    await this.#session.ask(`${recipe.path}batch/delete`, DELETED, { titles: [title] });
  }

  async describe(): Promise<Description> {
    const { bags } = await this.#recipe.recent(RECIPE_MS);
    const writable = namesOf(bags.filter(({ is_writable, canUserWrite }) => is_writable && canUserWrite));
    const names = namesOf(bags);
    return {
      server: "MultiWikiServer",
      bags: names,
      readOnly: names.filter((bag) => !writable.includes(bag)),
    };
  }
}

function whyNot(recipe: Recipe, scope: Scope, title: string): string | undefined {
  const target = targetOf(recipe, title);
  if (!target) return "The wiki server has no writable bag for that title.";
  if (!scope(target.bag_name)) return "The wiki server puts that title into another bag.";
  return target.canUserWrite ? undefined : "The wiki server does not let the gateway write to that bag.";
}
