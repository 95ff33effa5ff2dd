import { isExecutable } from "../../../proxy-rules/kinds.ts";
import type { GateContext } from "../../context.ts";
import { streamText } from "../../http/stream-text.ts";
import { withoutText } from "../../upstreams/revision.ts";
import { contentPolicy } from "../page/content-policy.ts";
import { gatherMarkup } from "../page/raw-markup.ts";
import { kernelScripts, writePage } from "../page/write-page.ts";
import { suppliedTiddlers } from "../supplied.ts";
import { PERSONAL_BAG, viewAll } from "../view.ts";
import type { Visit } from "../wiki.ts";

/**
 * The page is built anew from the tiddlers that this user may read. Nothing else of the upstream's page is
 * sent, so there is nothing to overlook in it.
 */
export async function getPage(c: GateContext, visit: Visit): Promise<Response> {
  const view = [...(await viewAll(visit, { withText: true })).values()];
  // The draft of a plugin would be run at start-up like the plugin itself. The first sync brings it safely.
  const atStartUp = view.filter(({ tiddler, bag }) => bag !== PERSONAL_BAG || !isExecutable(tiddler));
  const tiddlers = atStartUp.map(({ tiddler, revision, bag, source }) => {
    const isLazy = source?.mirror.isLazy(tiddler.title);
    return isLazy
      ? { ...withoutText(tiddler), _is_skinny: "", revision, bag }
      : { ...tiddler, revision, bag };
  });
  const supplied = suppliedTiddlers(visit).map((tiddler) => ({ ...tiddler, revision: "0" }));
  const markup = await gatherMarkup(visit, atStartUp);
  const pageUrl = new URL(visit.wiki.path, c.var.client.origin);
  const policy = await contentPolicy(visit.wiki, pageUrl, kernelScripts(tiddlers), markup);
  return c.body(streamText(writePage([...tiddlers, ...supplied], markup, policy.afterBoot)), 200, {
    "Content-Security-Policy": policy.header,
    // Over plain HTTP the fetch proxy knows a wiki's request by its Referer, and video sites ask for one too.
    "Referrer-Policy": "strict-origin-when-cross-origin",
    "Content-Type": "text/html; charset=utf-8",
  });
}

/** TiddlyWiki asks this at start-up. With no `DAV` header in the reply, it does not try to save the whole page. */
export function optionsOfPage(c: GateContext): Response {
  return c.body(null, 204, { Allow: "GET, HEAD, OPTIONS" });
}
