import { html, raw } from "hono/html";

/**
 * A hash admits a script wherever it stands. A tiddler could put TiddlyWiki's own kernel into a frame, beside
 * modules of its choice, and the kernel would evaluate them. So the first start-up task, before any tiddler is
 * shown, adds a second policy that lacks the kernel's hashes.
 */
export const SEAL_SCRIPT = `{
const content = document.currentScript.dataset.policy;
$tw.modules.define("$:/tiddlygate/seal", "startup", {
  name: "tiddlygate-seal",
  before: ["load-modules"],
  synchronous: true,
  startup() {
    const meta = document.createElement("meta");
    document.head.append(Object.assign(meta, { httpEquiv: "Content-Security-Policy", content }));
  },
});
}`;

export function sealElement(policy: string): string {
  return html`<script data-policy="${policy}">${raw(SEAL_SCRIPT)}</script>\n`.toString();
}
