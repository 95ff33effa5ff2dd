import type { Sync } from "../sync/index.ts";

/** No such tiddler exists. It is announced as changed whenever the gateway has news, so that widgets refresh. */
export const NEWS = "$:/temp/tiddlygate/news";

/** What these views learn stays in their elements. It enters no tiddler, so no export or wikitext can reach it. */
export interface View {
  readonly root: HTMLElement;
  /** Called once at the start with no changes, and then with each refresh of the page. */
  update(hasChanged: (title: string) => boolean): void;
}

export interface Setting {
  readonly sync: Sync;
  /** The current tiddler. */
  readonly title: string;
  openTiddler(title: string): void;
  /** Sends a widget message from where the view is. */
  send(type: string, param: string): void;
}
