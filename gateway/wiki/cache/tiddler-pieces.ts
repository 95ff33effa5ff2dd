import { type Piece, textPiece } from "../../http/pieces.ts";
import { jsonItems } from "../../http/stream-text.ts";
import type { Versioned } from "../../upstreams/revision.ts";

export interface Item extends Versioned {
  readonly bag: string;
  /** Differs whenever anything that is sent of it does. */
  readonly mark: string;
}

/** A longer text has a piece to itself, so that a change beside it does not compress it again. */
const LONG_TEXT = 64 * 1024;
const LONGEST_RUN = 512 * 1024;

/** Tiddlers as a JSON array, in pieces. `form` names the way in which `describe` writes one. */
export function* tiddlerPieces<Kind extends Item>(
  form: string,
  items: readonly Kind[],
  describe: (item: Kind) => unknown,
): Generator<Piece> {
  let opening = "[";
  for (const run of cutIntoRuns(items)) {
    const before = opening;
    yield {
      form,
      version: before + run.map(({ mark }) => mark).join(),
      text: () => before + jsonItems(run.map(describe)),
    };
    opening = ",";
  }
  const closing = items.length > 0 ? "\n]" : "[]";
  yield textPiece(closing);
}

/**
 * The content says where a run ends: at about one revision in a hundred. So a save changes one run and moves
 * no other, and users who may read much the same have most runs in common.
 */
function* cutIntoRuns<Kind extends Item>(items: readonly Kind[]): Generator<Kind[]> {
  let start = 0;
  let length = 0;
  for (const [index, item] of items.entries()) {
    const next = items[index + 1];
    length += lengthOf(item);
    const isByLongText = lengthOf(item) > LONG_TEXT || lengthOf(next) > LONG_TEXT;
    if (next && !isByLongText && length < LONGEST_RUN && !item.revision.endsWith("00")) continue;
    yield items.slice(start, index + 1);
    start = index + 1;
    length = 0;
  }
}

function lengthOf(item: Item | undefined): number {
  return item?.tiddler.text?.length ?? 0;
}
