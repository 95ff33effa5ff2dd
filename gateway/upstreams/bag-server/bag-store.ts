import type { Objection } from "../../../proxy-rules/layers.ts";
import type { Actor } from "../../../proxy-rules/principals.ts";
import { isSystemTitle, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { Problem } from "../../http/problem.ts";
import type { Connection } from "../connection.ts";
import { diagnose } from "../diagnose.ts";
import { withoutText } from "../revision.ts";
import { notStorable } from "../tiddlywiki/as-stored.ts";
import type { Contents, Stored } from "../upstream.ts";
import { Mismatch } from "./failures.ts";
import { PagelessStore } from "./pageless-store.ts";
import type { BagServer, Copy, Scope } from "./server.ts";
import { HALF_A_CHARACTER } from "./values.ts";

/** These must be of one version of TiddlyWiki, so they are always the gateway's. A theme may be a bag's. */
const KERNEL = /^\$:\/(core$|boot\/|library\/sjcl\.js$|plugins\/tiddlywiki\/tiddlyweb$)/;

/** Some of a server's bags, as one store of tiddlers. */
export class BagStore extends PagelessStore {
  readonly #server: BagServer;
  readonly #scope: Scope;
  readonly #probe: Connection;
  #listed: { readonly groups: (readonly Copy[])[]; readonly list: Stored[] } | undefined;

  /** `probe` is where to look for another kind of server when the check fails. */
  constructor(server: BagServer, scope: Scope, probe: Connection) {
    super();
    this.#server = server;
    this.#scope = scope;
    this.#probe = probe;
  }

  async readAll(): Promise<Contents> {
    return { tiddlers: this.#merge(await this.#server.readAll(this.#scope)), lazy: new Set() };
  }

  async list(): Promise<Stored[]> {
    const groups = await this.#server.list(this.#scope);
    const last = this.#listed;
    const isSame =
      groups.length === last?.groups.length && groups.every((one, at) => one === last.groups[at]);
    if (isSame) return last.list;
    const list = this.#merge(groups)
      .filter(({ tiddler }) => !isSystemTitle(tiddler.title))
      .map(({ tiddler, stamp }) => ({ tiddler: withoutText(tiddler), stamp }));
    this.#listed = { groups, list };
    return list;
  }

  async read(title: string): Promise<Stored | undefined> {
    return KERNEL.test(title) ? undefined : this.#server.read(this.#scope, title);
  }

  objection(exists: boolean): Promise<Objection> {
    return this.#server.objection(this.#scope, exists);
  }

  async asStored(tiddler: Tiddler): Promise<Tiddler> {
    if (KERNEL.test(tiddler.title)) throw notStorable("title", "The gateway supplies that tiddler itself.");
    const texts = Object.entries(tiddler).flat();
    if (texts.some((text) => HALF_A_CHARACTER.test(text))) {
      throw notStorable("field", "A field holds half of a character, such as an emoji that was cut in two.");
    }
    if (Object.hasOwn(tiddler, "__proto__")) {
      throw notStorable("field", 'The wiki server cannot keep a field named "__proto__".');
    }
    return this.#server.asStored(tiddler);
  }

  write(tiddler: Tiddler, _current: Tiddler | undefined, author: Actor): Promise<Stored> {
    return this.#server.write(this.#scope, tiddler, author);
  }

  remove({ title }: Tiddler, author: Actor): Promise<void> {
    return this.#server.remove(this.#scope, title, author);
  }

  async check(): Promise<string> {
    try {
      const { length } = await this.list();
      const { server, bags, readOnly } = await this.#server.describe();
      const nameOf = (bag: string) => JSON.stringify(bag) + (readOnly.includes(bag) ? " (read-only)" : "");
      const names = bags.filter(this.#scope).map(nameOf);
      return `${server} with ${length} tiddlers in the bags ${names.join(", ")}`;
    } catch (error) {
      if (error instanceof Problem && error.cause instanceof Mismatch) {
        throw new Problem(error.status, error.code, error.cause.message);
      }
      throw await diagnose(this.#probe, error);
    }
  }

  #merge(groups: (readonly Copy[])[]): Copy[] {
    const own = groups.flat().filter(({ bag, tiddler }) => this.#scope(bag) && !KERNEL.test(tiddler.title));
    return [...new Map(own.map((copy) => [copy.tiddler.title, copy])).values()];
  }
}
