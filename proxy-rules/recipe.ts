import type { Principal } from "./principals.ts";

export const RIGHTS = ["read", "write", "data", "code"] as const;
export type Right = (typeof RIGHTS)[number];

/** In a prefix, stands for any one segment of a title. */
export const USER_SEGMENT = "{user}";

/** Every part that is given must match. */
export interface Selector {
  /** May hold `{user}` once, as a whole segment followed by a slash. */
  readonly prefix?: string;
  readonly tag?: string;
  readonly field?: Readonly<Record<string, string>>;
  readonly system?: boolean;
  /** A bag of the wiki server's own. No tiddler says which one it is in: its layer does. */
  readonly bag?: string;
}

export interface Bag extends Readonly<Record<Right, readonly Principal[]>> {
  readonly name: string;
  readonly upstream: string;
  /** Absent for the bag that takes whatever no other bag of its upstream selects. */
  readonly selector?: Selector;
}

/** What one wiki takes from one upstream, or from one part of an upstream that has bags of its own. */
export interface Layer {
  readonly upstream: string;
  /** The bags that the wiki lists, in its order. */
  readonly listed: readonly Bag[];
  /** Every bag that can select its tiddlers. One that the wiki does not list still guards them. */
  readonly all: readonly Bag[];
  /** The upstream is one file, which a browser may also save as a whole. */
  readonly isOneFile?: boolean;
  readonly part?: Part;
}

/**
 * A server with bags of its own is several layers, since each bag may hold a tiddler of the same title:
 * one for each bag that a selector names, one for the rest, and one for TiddlyWiki itself, which it lacks.
 */
export interface Part {
  readonly holds: { readonly bag: string } | "rest" | "core";
  /** The upstream's bags that select only from its other parts. */
  readonly elsewhere: readonly Bag[];
  /** Whoever may read one of these gets from this part what the wiki needs to run. */
  readonly openers: readonly Bag[];
  /** The server shows a title in one part at most, so it decides what covers what. */
  readonly isExclusive: boolean;
}

/** The bags of a wiki. For one title, a later bag covers an earlier one. */
export interface Recipe {
  readonly bags: readonly Bag[];
  /** In the order of their last bags. */
  readonly layers: readonly Layer[];
}
