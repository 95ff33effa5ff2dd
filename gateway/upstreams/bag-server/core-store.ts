import type { Objection } from "../../../proxy-rules/layers.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { coreTiddlers } from "../core-tiddlers.ts";
import type { Contents, Stored } from "../upstream.ts";
import { writeDenied } from "./failures.ts";
import { PagelessStore } from "./pageless-store.ts";

const READ_ONLY = "The gateway supplies that tiddler itself.";
const NOTHING: Stored[] = [];

/** TiddlyWiki itself, as the lowest layer of a wiki whose server has only tiddlers. */
export class CoreStore extends PagelessStore {
  async readAll(): Promise<Contents> {
    return { tiddlers: (await coreTiddlers()).map((tiddler) => ({ tiddler, stamp: "" })), lazy: new Set() };
  }

  async list(): Promise<Stored[]> {
    return NOTHING;
  }

  async read(title: string): Promise<Stored | undefined> {
    return (await this.readAll()).tiddlers.find(({ tiddler }) => tiddler.title === title);
  }

  async objection(): Promise<Objection> {
    return () => READ_ONLY;
  }

  async asStored(tiddler: Tiddler): Promise<Tiddler> {
    return tiddler;
  }

  async write(): Promise<Stored> {
    throw writeDenied(READ_ONLY);
  }

  async remove(): Promise<void> {
    throw writeDenied(READ_ONLY);
  }

  async check(): Promise<string> {
    return `TiddlyWiki ${(await this.read("$:/core"))?.tiddler.version}`;
  }
}
