import type { Feed } from "../library.ts";

/** One of the reader's pages. */
export interface Page {
  readonly root: HTMLElement;
  /** Brings it up to date without disturbing what the user is reading or typing. */
  update(): void;
  readonly keys?: Readonly<Record<string, () => void>>;
}

/** A folder or a single feed. */
export interface Scope {
  readonly name: string;
  includes(feed: Feed): boolean;
}

/** What a page may ask of the reader around it. */
export interface Shell {
  showItems(scope: Scope): void;
  openTiddler(title: string): void;
  /** Shows the outcome of an action, with a way to take it back if there is one. */
  report(message: string, undo?: () => void): void;
}
