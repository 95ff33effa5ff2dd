import type { Principal } from "./principals.ts";

export type Right = "read" | "write" | "code";

/** Every part that is given must match. */
export interface Selector {
  /** May hold `{user}` once, as a whole segment followed by a slash. */
  readonly prefix?: string;
  readonly tag?: string;
  readonly field?: Readonly<Record<string, string>>;
  readonly system?: boolean;
}

export interface Bag extends Readonly<Record<Right, readonly Principal[]>> {
  readonly name: string;
  readonly upstream: string;
  /** Absent for the bag that takes whatever no other bag of its upstream selects. */
  readonly selector?: Selector;
}

/** What one wiki takes from one upstream. */
export interface Layer {
  readonly upstream: string;
  /** The bags that the wiki lists, in its order. */
  readonly listed: readonly Bag[];
  /** Every bag of the upstream. One that the wiki does not list still guards its tiddlers. */
  readonly all: readonly Bag[];
}

/** The bags of a wiki. For one title, a later bag covers an earlier one. */
export interface Recipe {
  readonly bags: readonly Bag[];
  /** One for each upstream, in the order of their last bags. */
  readonly layers: readonly Layer[];
}
