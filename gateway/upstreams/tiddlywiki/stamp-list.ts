// A large wiki's list is asked for every second, and differs from the last in an entry or two.
import { MEGABYTE } from "../../http/body.ts";
import { parseJson } from "../../http/json.ts";
import type { Listing } from "../upstream.ts";
import { readStamps } from "./read-tiddlers.ts";

const RUN_LENGTH = 8 * 1024;
/** A longer list is parsed as one, so that the limit on the values in a reply holds for it. */
const LONGEST_IN_RUNS = 16 * MEGABYTE;
/** Within a string, that quotation mark would be escaped or be followed by punctuation. */
const END_OF_ENTRY = /\},(?=\{"\w)/g;

/** Neighbouring entries. Their text takes in the comma or bracket that follows them. */
interface Run {
  readonly length: number;
  readonly entries: Listing;
}

/** Reads one list of titles and stamps after another, and parses only where each differs from the last. */
export class StampList {
  #text = "";
  #runs: readonly Run[] = [];
  #listing: Listing | undefined;

  /** The same array for the same text. Undefined if the text is no such list. */
  read(text: string): Listing | undefined {
    if (text === this.#text) return this.#listing;
    const isCompact = text.startsWith("[{") && text.endsWith("}]") && text.length <= LONGEST_IN_RUNS;
    const runs = isCompact ? this.#runsOf(text) : undefined;
    this.#listing = runs?.flatMap(({ entries }) => entries) ?? readStamps(parseJson(text));
    this.#runs = runs ?? [];
    this.#text = text;
    return this.#listing;
  }

  #runsOf(text: string): Run[] | undefined {
    const last = this.#text;
    const before: Run[] = [];
    let start = "[".length;
    for (const run of this.#runs.slice(0, -1)) {
      if (text.slice(start, start + run.length) !== last.slice(start, start + run.length)) break;
      before.push(run);
      start += run.length;
    }

    const after: Run[] = [];
    let end = text.length;
    let lastEnd = last.length;
    for (const run of this.#runs.slice(before.length).reverse()) {
      if (end - run.length < start || text[end - run.length - 1] !== ",") break;
      if (text.slice(end - run.length, end) !== last.slice(lastEnd - run.length, lastEnd)) break;
      after.push(run);
      end -= run.length;
      lastEnd -= run.length;
    }
    const between = parseRuns(text.slice(start, end));
    return between && [...before, ...between, ...after.reverse()];
  }
}

function parseRuns(text: string): Run[] | undefined {
  const runs: Run[] = [];
  for (let start = 0; start < text.length; ) {
    END_OF_ENTRY.lastIndex = start + RUN_LENGTH;
    const end = END_OF_ENTRY.test(text) ? END_OF_ENTRY.lastIndex : text.length;
    const entries = readStamps(parseJson(`[${text.slice(start, end - 1)}]`));
    if (!entries?.length) return undefined;
    runs.push({ length: end - start, entries });
    start = end;
  }
  return runs;
}
