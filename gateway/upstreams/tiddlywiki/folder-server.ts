import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { parseJson } from "../../http/json.ts";
import { Problem } from "../../http/problem.ts";
import type { Call, Reply } from "../connection.ts";
import { Overtaken } from "../overtaken.ts";
import type { Contents, Known, Listed, Listing, Stored } from "../upstream.ts";
import { RELOADED_PATH } from "./paths.ts";
import { readStamps } from "./read-tiddlers.ts";
import { TiddlyWikiServer } from "./server.ts";

/** A wiki folder that the gateway runs itself, whose server also takes in what other programs do to the files. */
export class FolderServer extends TiddlyWikiServer {
  /** The stamp with which each tiddler was read, so that a write replaces that version and no later one. */
  readonly #stamps = new WeakMap<Tiddler, string>();
  #last: { ordinary: Listing; reloaded: string; joined: Listed[] } | undefined;

  override async readAll(known?: Known): Promise<Contents> {
    const { watch, ...contents } = await super.readAll(known);
    if (!watch) return contents;
    const list = async () => {
      const reloaded = await this.#reload();
      const ordinary = await watch.list();
      return ordinary && this.#join(ordinary, reloaded);
    };
    return { ...contents, watch: { ...watch, list } };
  }

  override async list(): Promise<Stored[]> {
    const reloaded = await this.#reload();
    return this.#join(await super.list(), reloaded);
  }

  override async read(title: string): Promise<Stored | undefined> {
    const stored = await super.read(title);
    if (stored) this.#stamps.set(stored.tiddler, stored.stamp);
    return stored;
  }

  protected override async change(call: Call, current: Tiddler | undefined): Promise<Reply> {
    const headers = new Headers(call.headers);
    const stamp = current && this.#stamps.get(current);
    if (stamp) headers.set("If-Match", `"${stamp}"`);
    if (!current) headers.set("If-None-Match", "*");
    const reply = await this.connection.ask({ ...call, headers }, [204, 412, 423]);
    if (reply.status === 412) throw new Overtaken();
    if (reply.status === 204) return reply;
    const detail =
      "This tiddler's file has an unresolved git conflict or is damaged. Ask whoever runs the wiki to repair it, and then save again.";
    throw new Problem(423, "file_damaged", detail);
  }

  /** Has the server look at its files. It answers with the system tiddlers that it has ever changed for that. */
  async #reload(): Promise<string> {
    return (await this.connection.ask({ path: RELOADED_PATH }, [200])).text;
  }

  #join(ordinary: Listing, reloaded: string): Listed[] {
    if (ordinary === this.#last?.ordinary && reloaded === this.#last.reloaded) return this.#last.joined;
    const stamps = readStamps(parseJson(reloaded));
    if (!stamps) throw this.connection.badReply("sent something other than a list of tiddlers");
    const system = stamps.map(
      (listed): Listed => (listed.stamp === "" ? { ...listed, isGone: true } : listed),
    );
    this.#last = { ordinary, reloaded, joined: [...ordinary, ...system] };
    return this.#last.joined;
  }
}
