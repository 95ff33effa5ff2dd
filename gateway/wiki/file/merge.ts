// A wiki's file that was saved whole, joined with the saves of single tiddlers that it has not seen.
import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import { isCode } from "../../../proxy-rules/kinds.ts";
import type { Bag } from "../../../proxy-rules/recipe.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { joinChunks } from "../../http/body.ts";
import type { FileVersion } from "../../storage/file-versions.ts";
import { examine, type FileCopy } from "../../upstreams/file/copy.ts";
import { stamped, WikiDocument } from "../../upstreams/file/document.ts";
import { type Layout, readLayout } from "../../upstreams/file/layout.ts";
import { editsBetween, isSameTiddler, type Merge, rebase } from "../../upstreams/file/rebase.ts";
import type { WholeFile } from "../../upstreams/upstream.ts";
import { mergeTiddlers } from "../merge/merge-tiddlers.ts";

export function reachesMore(bags: readonly Bag[], from: Tiddler, to: Tiddler): boolean {
  return widensAudience(bagsHolding(bags, from), bagsHolding(bags, to));
}

/** Nobody is there to ask, so no merge may show either text to more people, or make code of a user's. */
export function mergeUnasked(bags: readonly Bag[]): Merge {
  return (base, mine, theirs) => {
    const merged = mergeTiddlers(base, mine, theirs);
    if (!merged || reachesMore(bags, mine, merged) || reachesMore(bags, theirs, merged)) return undefined;
    return isCode(merged) && !isCode(mine) ? undefined : merged;
  };
}

interface Versions {
  /** The version from which `next` was made. */
  readonly base: FileVersion;
  readonly current: FileCopy;
  readonly next: FileCopy;
}

/** `next` with what has been saved since its base. Undefined if they overlap. */
export async function mergeFiles(
  file: WholeFile,
  bags: readonly Bag[],
  { base, current, next }: Versions,
): Promise<FileCopy | undefined> {
  const chunks: Uint8Array[] = [];
  for await (const chunk of file.versions.read(base)) chunks.push(chunk);
  const bytes = joinChunks(chunks, base.bytes);
  const before = await documentOf({ bytes, layout: await readLayout(bytes) });
  const [now, sent] = [await documentOf(current, before), await documentOf(next, before)];
  if (!before || !now || !sent) return undefined;

  const missed = editsBetween(before.tiddlers, now.tiddlers);
  const isDeletedAndChanged = missed.some(({ title, before, after }) => {
    const own = sent.tiddlers.get(title)?.tiddler;
    return (!own || !after) && !isSameTiddler(own, before) && !isSameTiddler(own, after);
  });
  const { edits, conflicts } = rebase(missed, sent.tiddlers, mergeUnasked(bags));
  if (isDeletedAndChanged || conflicts.length > 0) return undefined;
  const merged = sent.with(new Map(edits.map(({ title, after }) => [title, after && stamped(after)])));
  return merged.size > file.limitBytes ? undefined : examine(joinChunks(merged.chunks(), merged.size));
}

async function documentOf(
  { bytes, layout }: { readonly bytes: Uint8Array; readonly layout: Layout },
  before?: WikiDocument,
): Promise<WikiDocument | undefined> {
  return layout.isEncrypted ? undefined : WikiDocument.read(bytes, layout, { before });
}
