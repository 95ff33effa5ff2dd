import { isExecutable } from "../../../proxy-rules/kinds.ts";
import { nameOf } from "../../../proxy-rules/principals.ts";
import type { GateContext } from "../../context.ts";
import { digestOf } from "../../http/digest.ts";
import { type Piece, sendWhole } from "../../http/pieces.ts";
import { streamText } from "../../http/stream-text.ts";
import { SharedView } from "../cache/shared-view.ts";
import { contentPolicy } from "../page/content-policy.ts";
import { writePersonalScript } from "../page/personal-script.ts";
import { gatherMarkup } from "../page/raw-markup.ts";
import { type Frame, kernelScripts, writePage } from "../page/write-page.ts";
import { contentsOf, isCoverable, PERSONAL_BAG, personalOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

/**
 * The page is built anew from the shared tiddlers that this user may read. Nothing else of the upstream's page
 * is sent, so there is nothing to overlook in it.
 */
export async function getPage(c: GateContext, visit: Visit): Promise<Response> {
  const view = await SharedView.of(visit);
  for (const { mirror } of visit.wiki.sources) mirror.updateLazy();
  const { origin } = c.var.client;
  // Listed once, for the version and for sending.
  let pieces: Piece[] | undefined;
  const piecesIn = (frame: Frame) => (pieces ??= [...writePage(visit, view, frame)]);
  const { frame, version } = await view.remember(`page/${origin}`, async () => {
    const frame = await frameOf(visit, view, origin);
    const versions = piecesIn(frame).map(({ version }) => version);
    return { frame, version: await digestOf(frame.policy.header + versions.join()) };
  });
  const whole = { ...view.placeOf("page"), version, pieces: () => piecesIn(frame) };
  return sendWhole(c, visit.wiki.gate.platform.gzip, whole, {
    "Content-Security-Policy": frame.policy.header,
    // Over plain HTTP the fetch proxy knows a wiki's request by its Referer, and video sites ask for one too.
    "Referrer-Policy": "strict-origin-when-cross-origin",
    "Content-Type": "text/html; charset=utf-8",
  });
}

async function frameOf(visit: Visit, view: SharedView, origin: string): Promise<Frame> {
  const markup = await gatherMarkup(visit, view);
  const pageUrl = new URL(visit.wiki.path, origin);
  return { markup, policy: await contentPolicy(visit.wiki, pageUrl, kernelScripts(view.code), markup) };
}

/** Personal tiddlers change with every click. Kept out of the page, they leave the browser's copy of it good. */
export async function getPersonalScript(c: GateContext, visit: Visit): Promise<Response> {
  const contents = await contentsOf(visit.wiki);
  const personal = (await personalOf(visit)?.all({ withText: true })) ?? [];
  const tiddlers = personal
    // The draft of a plugin would be run at start-up like the plugin itself. The first sync brings it safely.
    .filter(
      ({ tiddler }) => !isExecutable(tiddler) && isCoverable(sharedCopy(visit, contents, tiddler.title)),
    )
    .map(({ tiddler, revision }) => ({ ...tiddler, revision, bag: PERSONAL_BAG }));
  return c.body(streamText(writePersonalScript(nameOf(visit.user), tiddlers)), 200, {
    "Content-Type": "text/javascript; charset=utf-8",
    // Else a page on a sister domain, or another port, could load it with the user's cookie.
    "Cross-Origin-Resource-Policy": "same-origin",
  });
}

/** TiddlyWiki asks this at start-up. With no `DAV` header in the reply, it does not try to save the whole page. */
export function optionsOfPage(c: GateContext): Response {
  return c.body(null, 204, { Allow: "GET, HEAD, OPTIONS" });
}
