import { html } from "hono/html";
import { isSystemTitle, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { jsonArray } from "../../http/stream-text.ts";
import type { Markup } from "./raw-markup.ts";
import { SEAL_SCRIPT, sealElement } from "./seal.ts";

const BOOT_STYLES = "$:/boot/boot.css";
const BOOT_PREFIX = "$:/boot/bootprefix.js";
const BOOT_SCRIPTS = [BOOT_PREFIX, "$:/boot/boot.js"];

/** The text of each script that `writePage` writes, markup aside. */
export function kernelScripts(tiddlers: readonly Tiddler[]): string[] {
  const scripts = tiddlers.filter((tiddler) => isLibrary(tiddler) || BOOT_SCRIPTS.includes(tiddler.title));
  return [SEAL_SCRIPT, ...scripts.map(({ text = "" }) => asElementText(text))];
}

/** A TiddlyWiki page, piece by piece, with the elements in which TiddlyWiki's boot code looks for tiddlers. */
export function* writePage(
  tiddlers: readonly Tiddler[],
  markup: Markup,
  policyAfterBoot: string,
): Generator<string> {
  const byTitle = new Map(tiddlers.map((tiddler) => [tiddler.title, tiddler]));
  const titled = (titles: string[]) => titles.flatMap((title) => byTitle.get(title) ?? []);
  const styles = titled([BOOT_STYLES]);
  const scripts = [...tiddlers.filter(isLibrary), ...titled(BOOT_SCRIPTS)];
  const inElements = new Set([...styles, ...scripts]);

  yield `<!doctype html>\n<html>\n<head>\n<meta charset="utf-8">\n${markup.topOfHead}`;
  yield headOf(byTitle);
  yield `${markup.head}</head>\n<body class="tc-body">\n${markup.topOfBody}`;
  yield `<div id="styleArea">${styles.map((tiddler) => asElement("style", tiddler)).join("")}</div>\n`;
  yield "<noscript><p>This wiki needs JavaScript.</p><style>.tc-remove-when-wiki-loaded{display:none}</style></noscript>\n";
  yield '<script class="tiddlywiki-tiddler-store" type="application/json">';
  yield* jsonArray(tiddlers.filter((tiddler) => !inElements.has(tiddler)));
  yield '</script><div id="storeArea" style="display:none;"></div>\n<div id="bootKernel" style="display:none;">\n';
  for (const script of scripts) {
    yield asElement("script", script);
    if (script.title === BOOT_PREFIX) yield sealElement(policyAfterBoot);
  }
  yield `</div>\n${markup.bottomOfBody}</body>\n</html>\n`;
}

function headOf(byTitle: ReadonlyMap<string, Tiddler>): string {
  // TiddlyWiki wikifies the title once it runs. Here that could pull in any tiddler.
  const title = byTitle.get("$:/SiteTitle")?.text ?? "TiddlyWiki";
  return html`<meta name="application-name" content="TiddlyWiki">
<meta name="generator" content="TiddlyWiki">
<meta name="tiddlywiki-version" content="${byTitle.get("$:/core")?.version}">
<meta name="viewport" content="width=device-width, initial-scale=1.0">
<meta name="mobile-web-app-capable" content="yes">
<meta name="apple-mobile-web-app-capable" content="yes">
<meta name="apple-mobile-web-app-status-bar-style" content="black-translucent">
<meta name="format-detection" content="telephone=no">
<link id="faviconLink" rel="shortcut icon" href="favicon.ico">
<title>${title.trim()}</title>
`.toString();
}

function isLibrary({ title, type, library }: Tiddler): boolean {
  return isSystemTitle(title) && type === "application/javascript" && library === "yes";
}

/** An element that both takes effect and is read back as a tiddler. */
function asElement(name: "script" | "style", { text = "", ...fields }: Tiddler): string {
  const attributes = Object.entries(fields)
    .filter(([field]) => /^[\w.-]+$/.test(field))
    .map(([field, value]) => html` data-tiddler-${field}="${value}"`);
  return `<${name}${attributes.join("")}>${asElementText(text)}</${name}>\n`;
}

function asElementText(text: string): string {
  return text.replace(/<\/(?=script|style)/gi, "<\\/");
}
