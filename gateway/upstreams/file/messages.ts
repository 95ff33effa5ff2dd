// What a file on this machine and one on WebDAV say alike.
import { isSystemTitle } from "../../../proxy-rules/tiddler.ts";
import { inMegabytes } from "../../http/body.ts";
import { Problem } from "../../http/problem.ts";
import type { Changes, WikiDocument } from "./document.ts";

interface Summary {
  readonly release: string | undefined;
  /** Absent if the file is encrypted. */
  readonly titles: Iterable<string> | undefined;
  readonly size: number;
}

export function describeFile({ release, titles, size }: Summary): string {
  const name = ["TiddlyWiki", release].join(" ").trim();
  const count = [...(titles ?? [])].filter((title) => !isSystemTitle(title)).length;
  return `${name} ${titles ? `with ${count} tiddlers` : "encrypted"}, in a file of ${inMegabytes(size)}`;
}

/** A file past the limit could not be opened again. */
export function assertFits(document: WikiDocument, changes: Changes, limitBytes: number): void {
  if (document.size + document.growthBy(changes) <= limitBytes) return;
  const detail = `The wiki's file would be larger than ${inMegabytes(limitBytes)} (limits.wiki_file_mb).`;
  throw new Problem(413, "file_too_large", detail);
}
