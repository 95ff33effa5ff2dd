import { LRUCache } from "lru-cache";
import { MEGABYTE } from "../http/body.ts";
import type { Versioned } from "./revision.ts";

const MAX_CHARACTERS = 8 * MEGABYTE;
const MAX_PER_TITLE = 20;
/** Stands for the fields other than the text. */
const OVERHEAD = 500;

export interface Replaced extends Versioned {
  /** How far the mirror had followed the log of the gateway's own changes when this version was replaced. */
  readonly seenChange: number;
}

/** Versions that were replaced behind the gateway's back, and so are in no history. The oldest are forgotten. */
export class ReplacedVersions {
  readonly #byTitle = new LRUCache<string, Replaced[]>({
    maxSize: MAX_CHARACTERS,
    sizeCalculation: (versions) =>
      versions.reduce((sum, { tiddler }) => sum + (tiddler.text?.length ?? 0) + OVERHEAD, 0),
  });

  add(version: Replaced): void {
    const { title } = version.tiddler;
    this.#byTitle.set(title, [...this.take(title), version].slice(-MAX_PER_TITLE));
  }

  /** Oldest first. */
  take(title: string): Replaced[] {
    const versions = this.#byTitle.get(title) ?? [];
    this.#byTitle.delete(title);
    return versions;
  }
}
