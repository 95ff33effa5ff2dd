import type { Actor } from "../../../proxy-rules/principals.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { parseJson } from "../../http/json.ts";
import { writeDenied } from "../bag-server/failures.ts";
import type { Copy } from "../bag-server/server.ts";
import { notStorable } from "../tiddlywiki/as-stored.ts";
import type { Client } from "./client.ts";
import { fromReceived, isAddressable, mayBeTooLong, RECEIVED, toSend } from "./format.ts";
import type { Line } from "./recipe.ts";

/** The tiddlers of TiddlyWeb's bags. `account` is the name that it knows the gateway by. */
export class Bags {
  readonly #client: Client;
  readonly #lists = new Map<string, { readonly etag: string | null; readonly copies: readonly Copy[] }>();
  readonly #readOnly = new Set<string>();

  constructor(client: Client) {
    this.#client = client;
  }

  /** As far as its tiddlers have told. Only a bag's managers may read its policy. */
  isReadOnly(bag: string): boolean {
    return this.#readOnly.has(bag);
  }

  async readAll(line: Line, account: string): Promise<Copy[]> {
    const { text } = await this.#client.askForList(line.bag, { fat: true });
    // A tiddler made anew can have its old revision, and so leave the list's ETag as it was.
    this.#lists.delete(keyOf(line));
    return this.#parseList(line, text, account);
  }

  async list(line: Line, account: string): Promise<readonly Copy[]> {
    const known = this.#lists.get(keyOf(line));
    const { status, headers, text } = await this.#client.askForList(line.bag, { etag: known?.etag });
    if (known && status === 304) return known.copies;
    const copies = this.#parseList(line, text, account);
    this.#lists.set(keyOf(line), { etag: headers.get("ETag"), copies });
    return copies;
  }

  async read(line: Line, title: string, account: string): Promise<Copy | undefined> {
    if (isAddressable(title)) {
      const copy = await this.#readOne(line.bag, title, account);
      return copy && line.accepts(copy.tiddler) ? copy : undefined;
    }
    const isIt = ({ tiddler }: Copy) => tiddler.title === title;
    return (await this.list(line, account)).some(isIt)
      ? (await this.readAll(line, account)).find(isIt)
      : undefined;
  }

  async write(bag: string, tiddler: Tiddler, actor: Actor, account: string): Promise<Copy> {
    const { title } = tiddler;
    const headers = { "Content-Type": "application/json" };
    const call = { method: "PUT", headers, body: JSON.stringify(toSend(tiddler)), actor };
    const { status, text } = await this.#client.askIn(bag, title, call, [204, 404, 409, 500]);
    this.#forgetLists(bag);
    if ((status === 404 || status === 500) && mayBeTooLong(title)) {
      throw notStorable(
        "title",
        "That title is too long for the name of a file on the wiki server. Shorten it.",
      );
    }
    if (status === 409 && text.includes("content is invalid")) {
      throw notStorable("field", "A validator on the wiki server does not accept that tiddler.");
    }
    if (status !== 204) throw this.#client.connection.unexpected(status);
    // The server has stamped it, and its validators may have changed it.
    const stored = await this.#readOne(bag, title, account);
    if (!stored) throw this.#client.connection.badReply("lost a tiddler that it had just accepted");
    return stored;
  }

  async remove(bag: string, title: string, actor: Actor): Promise<void> {
    if (!isAddressable(title)) throw writeDenied("No address of the wiki server can name that title.");
    if (this.isReadOnly(bag))
      throw writeDenied("The wiki server does not let the gateway delete from that bag.");
    await this.#client.askIn(bag, title, { method: "DELETE", actor }, [204, 404]);
    this.#forgetLists(bag);
  }

  async #readOne(bag: string, title: string, account: string): Promise<Copy | undefined> {
    // Without this ending, "Note.json" would be read as "Note".
    const { status, text } = await this.#client.askIn(bag, title, { tail: ".json" }, [200, 404]);
    if (status === 404) return undefined;
    const copy = this.#parse(bag, parseJson(text), account);
    // As on a file system that ignores case, where a save would replace a tiddler that nobody has judged.
    if (copy.tiddler.title !== title)
      throw this.#client.connection.badReply("sent a tiddler of another title");
    return copy;
  }

  #parseList({ bag, accepts }: Line, text: string, account: string): Copy[] {
    const list = parseJson(text);
    if (!Array.isArray(list))
      throw this.#client.connection.badReply("sent something other than a list of tiddlers");
    return list.map((entry) => this.#parse(bag, entry, account)).filter(({ tiddler }) => accepts(tiddler));
  }

  #parse(bag: string, value: unknown, account: string): Copy {
    const received = RECEIVED.safeParse(value).data;
    if (received?.bag !== bag)
      throw this.#client.connection.badReply("sent something other than a bag's tiddler");
    const rights = received.permissions ?? [];
    if (rights.length === 1 && rights[0] === "read") this.#readOnly.add(bag);
    else this.#readOnly.delete(bag);
    return fromReceived(received, account);
  }

  #forgetLists(bag: string): void {
    for (const key of this.#lists.keys()) {
      if (key.startsWith(keyOf({ bag, filter: "" }))) this.#lists.delete(key);
    }
  }
}

function keyOf({ bag, filter }: Pick<Line, "bag" | "filter">): string {
  return `${encodeURIComponent(bag)}?${filter}`;
}
