import type { Objection } from "../../../proxy-rules/layers.ts";
import type { Actor } from "../../../proxy-rules/principals.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Stored } from "../upstream.ts";

/** How long a change to a recipe can go unseen by a reader. A save always asks again. */
export const RECIPE_MS = 10_000;

/** A tiddler and the bag that the server says it is in. No field has a say in that. */
export interface Copy extends Stored {
  readonly bag: string;
}

/** Whether one of the server's bags is among those meant. */
export type Scope = (bag: string) => boolean;

export interface Description {
  readonly server: string;
  readonly bags: readonly string[];
  /** Those that the gateway's account is known to be unable to write. */
  readonly readOnly: readonly string[];
}

/** A wiki server that has bags of its own, and no page that the gateway could use. */
export interface BagServer {
  /** Groups of tiddlers, of which later ones cover earlier ones. They may reach beyond the scope. */
  readAll(scope: Scope): Promise<(readonly Copy[])[]>;
  /** The same, perhaps without text. A group that has not changed is the same array as before. */
  list(scope: Scope): Promise<(readonly Copy[])[]>;
  read(scope: Scope, title: string): Promise<Copy | undefined>;
  /** By the server's rules at this moment. `exists` is whether the scope has the title already. */
  objection(scope: Scope, exists: boolean): Promise<Objection>;
  /** Throws a 400 Problem if the tiddler would be lost. */
  asStored(tiddler: Tiddler): Tiddler;
  /** Writes within the scope or not at all. */
  write(scope: Scope, tiddler: Tiddler, author: Actor): Promise<Copy>;
  remove(scope: Scope, title: string, author: Actor): Promise<void>;
  describe(): Promise<Description>;
}
