import { isOneBag } from "../../../proxy-rules/whole-file.ts";
import type { GateContext } from "../../context.ts";
import { inMegabytes } from "../../http/body.ts";
import { Problem } from "../../http/problem.ts";
import type { FileCopy } from "../../upstreams/file/copy.ts";
import { readFile } from "../../upstreams/webdav/read-file.ts";
import { FILTERED_META, FILTERED_TITLE } from "../supplied.ts";
import type { Wiki } from "../wiki.ts";
import { withoutAdditions } from "./additions.ts";
import { fileSourceOf } from "./source.ts";

/** The file that a request brings, if it is fit to replace the wiki. */
export async function receiveFile(c: GateContext, wiki: Wiki): Promise<FileCopy> {
  const copy = await withoutAdditions(await readUpload(c, wiki));
  if (copy.fault) {
    throw new Problem(400, "not_a_wiki", `Nothing was saved: this is a file that ${copy.fault}.`);
  }
  if (copy.titles.has(FILTERED_TITLE) || copy.layout.meta.has(FILTERED_META)) {
    const detail =
      "Nothing was saved: this came from a filtered page, which may lack tiddlers. " +
      `If you have only imported from one, delete the tiddler ${FILTERED_TITLE}, and save again.`;
    throw new Problem(403, "filtered_page", detail);
  }
  if (copy.layout.isEncrypted && !isOneBag(fileSourceOf(wiki).layer.all)) {
    const detail =
      "Nothing was saved: this wiki has several bags, which the gateway cannot tell apart in an encrypted file. " +
      "Clear the password, and save again.";
    throw new Problem(400, "wiki_encrypted", detail);
  }
  return copy;
}

function readUpload(c: GateContext, wiki: Wiki): Promise<Uint8Array<ArrayBuffer>> {
  const { limitBytes } = fileSourceOf(wiki).file;
  function tooLarge(): Problem {
    const detail = `Nothing was saved: the file is larger than ${inMegabytes(limitBytes)}, the limit for a wiki file.`;
    wiki.gate.platform.log("warn", detail, { wiki: wiki.name, limit: "wiki_file_mb" });
    return new Problem(413, "file_too_large", detail);
  }
  return readFile(c.req.raw, { limit: limitBytes, tooLarge });
}
