// How personal tiddlers get into a page that does not hold them: one script brings them, and one hands them over.
import { html } from "hono/html";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Wiki } from "../wiki.ts";

/**
 * Without the tiddlers the wiki does not start: it would save defaults over them. That also stops a page that
 * the Back button takes from the cache after its user has logged out.
 */
export const HANDOVER_SCRIPT = `{
const expected = document.querySelector("script[data-personal-of]")?.dataset.personalOf;
const { user, tiddlers = [] } = window.tiddlygatePersonal ?? {};
delete window.tiddlygatePersonal;
$tw.preloadTiddlers = tiddlers.concat($tw.preloadTiddlers);
addEventListener("pageshow", (event) => event.persisted && location.reload());
if (user !== expected) {
  $tw.boot.suppressBoot = true;
  document.body.textContent = "Your drafts and settings could not be loaded. Reload the page to try again.";
  if (performance.getEntriesByType("navigation")[0]?.type !== "reload") location.reload();
}
}`;

export function personalScriptElement({ name, path }: Wiki, user: string, nonce: string): string {
  const address = `${path}recipes/${encodeURIComponent(name)}/personal.js`;
  return html`<script src="${address}" nonce="${nonce}" data-personal-of="${user}"></script>\n`.toString();
}

export function* writePersonalScript(user: string, tiddlers: readonly Tiddler[]): Generator<string> {
  yield `window.tiddlygatePersonal = { user: ${JSON.stringify(user)}, tiddlers: [\n`;
  for (const tiddler of tiddlers) yield `${JSON.stringify(tiddler)},\n`;
  yield "] };\n";
}
