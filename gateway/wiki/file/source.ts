import { isOneBag } from "../../../proxy-rules/whole-file.ts";
import { Problem } from "../../http/problem.ts";
import type { WholeFile } from "../../upstreams/upstream.ts";
import type { Source, Wiki } from "../wiki.ts";

interface FileSource extends Source {
  readonly file: WholeFile;
}

/** Whether the wiki is one file and nothing else. Beside other upstreams, a file is only a source of tiddlers. */
export function isFileWiki({ sources }: Wiki): boolean {
  return sources.length === 1 && sources[0]?.upstream.file !== undefined;
}

export function fileSourceOf({ sources: [source] }: Wiki): FileSource {
  const file = source?.upstream.file;
  if (!source || !file) throw new Problem(404, "not_found", "The wiki has no such route.");
  return { ...source, file };
}

/** Whether it is an encrypted file in one bag, of which every reader gets the whole and the gateway nothing. */
export async function isSealed(wiki: Wiki): Promise<boolean> {
  if (!isFileWiki(wiki)) return false;
  const { layer, file } = fileSourceOf(wiki);
  return isOneBag(layer.all) && (await file.current()).layout.isEncrypted;
}
