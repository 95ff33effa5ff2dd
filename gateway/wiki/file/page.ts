import { isOneBag, maySaveFile } from "../../../proxy-rules/whole-file.ts";
import type { GateContext } from "../../context.ts";
import { expectsPage } from "../../http/navigation.ts";
import { streamBytes } from "../../http/stream-bytes.ts";
import { encrypted, type FileCopy } from "../../upstreams/file/copy.ts";
import { TITLE_ATTRIBUTE } from "../../upstreams/file/stores.ts";
import { textAt } from "../../upstreams/file/tags.ts";
import { getPage, optionsOfPage } from "../handlers/page.ts";
import { type ContentPolicy, contentPolicy } from "../page/content-policy.ts";
import type { Visit } from "../wiki.ts";
import { additionsTo } from "./additions.ts";
import { PRELOAD_SCRIPT } from "./page-script.ts";
import { fileSourceOf } from "./source.ts";

/** The file itself for those who may save it, or if it is encrypted. Else a page built from what they may read. */
export async function getFilePage(c: GateContext, visit: Visit): Promise<Response> {
  const { wiki, user } = visit;
  const maySave = maySaveFile(wiki, user).allowed;
  const { file, layer } = fileSourceOf(wiki);
  const copy = await file.current();
  if (copy.layout.isEncrypted && !isOneBag(layer.all)) throw encrypted();
  if (!maySave && !copy.layout.isEncrypted) return getPage(c, visit);

  const policy = await policyOf(c, visit, copy);
  // A backup or a script gets the file byte for byte. So may a tiddler's <object>, where it must not run unguarded.
  const isPage = expectsPage(c);
  const added = isPage ? additionsTo(visit, { copy, maySave, policyAfterBoot: policy.afterBoot }) : "";
  const { bytes, layout } = copy;
  const pieces = [
    bytes.subarray(0, layout.storeStart),
    new TextEncoder().encode(added),
    bytes.subarray(layout.storeStart),
  ];
  const headers = {
    ...validatorOf(copy),
    "Content-Length": String(pieces.reduce((sum, { length }) => sum + length, 0)),
    "Content-Security-Policy": isPage ? policy.header : `${policy.header}; sandbox`,
    "Content-Type": "text/html; charset=utf-8",
    "Referrer-Policy": "strict-origin-when-cross-origin",
  };
  return c.req.method === "HEAD" ? c.body(null, 200, headers) : c.body(streamBytes(pieces), 200, headers);
}

/** The `DAV` header is what makes TiddlyWiki save with PUT. */
export function optionsOfFile(c: GateContext, { wiki, user }: Visit): Response {
  if (!maySaveFile(wiki, user).allowed) return optionsOfPage(c);
  return c.body(null, 200, { Allow: "GET, HEAD, OPTIONS, PUT", DAV: "1" });
}

/** `no-transform` asks proxies to leave both the page and its ETag alone. */
export function validatorOf({ tag }: FileCopy): Record<string, string> {
  return { ETag: `"${tag}"`, "Cache-Control": "no-store, no-transform" };
}

/** Whoever wrote the file had `code` on all of it, so each script that it has may run, and no other. */
function policyOf(c: GateContext, { wiki }: Visit, { bytes, layout }: FileCopy): Promise<ContentPolicy> {
  const kernel = [PRELOAD_SCRIPT];
  let head = "";
  for (const script of layout.scripts) {
    if (script.attributes.has(TITLE_ATTRIBUTE)) kernel.push(textAt(bytes, script.content));
    else head += textAt(bytes, script);
  }
  const markup = { topOfHead: "", head, topOfBody: "", bottomOfBody: "" };
  return contentPolicy(wiki, new URL(wiki.path, c.var.client.origin), kernel, markup);
}
