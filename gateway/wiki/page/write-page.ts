import { html } from "hono/html";
import { plugin, pluginHash } from "../../../plugin/packed.ts";
import { nameOf } from "../../../proxy-rules/principals.ts";
import { isSystemTitle, type Tiddler } from "../../../proxy-rules/tiddler.ts";
import { type Piece, textPiece } from "../../http/pieces.ts";
import { withoutText } from "../../upstreams/revision.ts";
import type { Copy } from "../cache/catalog.ts";
import type { SharedView } from "../cache/shared-view.ts";
import { type Item, tiddlerPieces } from "../cache/tiddler-pieces.ts";
import { suppliedTiddlers } from "../supplied.ts";
import type { Visit } from "../wiki.ts";
import { AUTOFILL_SCRIPT } from "./autofill-script.ts";
import type { ContentPolicy } from "./content-policy.ts";
import { HANDOVER_SCRIPT, personalScriptElement } from "./personal-script.ts";
import type { Markup } from "./raw-markup.ts";
import { SEAL_SCRIPT, sealElement } from "./seal.ts";

const BOOT_STYLES = "$:/boot/boot.css";
const BOOT_PREFIX = "$:/boot/bootprefix.js";
const BOOT_SCRIPTS = [BOOT_PREFIX, "$:/boot/boot.js"];

/** What a page has beside its tiddlers. */
export interface Frame {
  readonly markup: Markup;
  readonly policy: ContentPolicy;
}

/** The text of each inline script that `writePage` writes, markup aside. */
export function kernelScripts(copies: readonly Copy[]): string[] {
  const texts = scriptsAmong(copies).map(({ tiddler }) => asElementText(tiddler.text ?? ""));
  return [AUTOFILL_SCRIPT, SEAL_SCRIPT, HANDOVER_SCRIPT, ...texts];
}

/** A TiddlyWiki page, piece by piece, with the elements in which TiddlyWiki's boot code looks for tiddlers. */
export function* writePage(visit: Visit, { copies, code }: SharedView, frame: Frame): Generator<Piece> {
  const { wiki, user } = visit;
  const { markup, policy } = frame;
  const system = code.filter(({ tiddler }) => isSystemTitle(tiddler.title));
  const styles = titled(system, [BOOT_STYLES]);
  const scripts = scriptsAmong(system);
  const inElements = new Set([...styles, ...scripts]);

  const top = [
    `<!doctype html>\n<html>\n<head>\n<meta charset="utf-8">\n<script>${AUTOFILL_SCRIPT}</script>\n`,
    markup.topOfHead,
    headOf(system),
    user ? personalScriptElement(wiki, nameOf(user), policy.nonce) : "",
    `${markup.head}</head>\n<body class="tc-body">\n${markup.topOfBody}`,
    `<div id="styleArea">${styles.map((copy) => asElement("style", copy)).join("")}</div>\n`,
    "<noscript><p>This wiki needs JavaScript.</p><style>.tc-remove-when-wiki-loaded{display:none}</style></noscript>\n",
    '<script class="tiddlywiki-tiddler-store" type="application/json">',
  ];
  yield textPiece(top.join(""));
  const stored = [...copies.filter((copy) => !copy.isCode || !inElements.has(copy)), ...suppliedItems(visit)];
  yield* tiddlerPieces("page", stored, fieldsOf);

  const bottom = [
    '</script><div id="storeArea" style="display:none;"></div>\n<div id="bootKernel" style="display:none;">\n',
  ];
  for (const script of scripts) {
    bottom.push(asElement("script", script));
    if (script.tiddler.title === BOOT_PREFIX) {
      bottom.push(sealElement(policy.afterBoot), `<script>${HANDOVER_SCRIPT}</script>\n`);
    }
  }
  bottom.push(`</div>\n${markup.bottomOfBody}</body>\n</html>\n`);
  yield textPiece(bottom.join(""));
}

export function suppliedItems(visit: Visit): Item[] {
  return suppliedTiddlers(visit).map((tiddler) => {
    const mark = tiddler === plugin ? pluginHash : JSON.stringify(tiddler);
    return { tiddler, revision: "0", bag: "default", mark };
  });
}

function fieldsOf({ tiddler, revision, bag, isLazy }: Item & { isLazy?: boolean }): Tiddler {
  return isLazy ? { ...withoutText(tiddler), _is_skinny: "", revision, bag } : { ...tiddler, revision, bag };
}

function titled(copies: readonly Copy[], titles: readonly string[]): Copy[] {
  return titles.flatMap((title) => copies.find(({ tiddler }) => tiddler.title === title) ?? []);
}

function scriptsAmong(copies: readonly Copy[]): Copy[] {
  return [...copies.filter(({ tiddler }) => isLibrary(tiddler)), ...titled(copies, BOOT_SCRIPTS)];
}

function headOf(system: readonly Copy[]): string {
  const byTitle = new Map(system.map(({ tiddler }) => [tiddler.title, tiddler]));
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
function asElement(name: "script" | "style", copy: Copy): string {
  const { text = "", ...fields } = fieldsOf(copy);
  const attributes = Object.entries(fields)
    .filter(([field]) => /^[\w.-]+$/.test(field))
    .map(([field, value]) => html` data-tiddler-${field}="${value}"`);
  return `<${name}${attributes.join("")}>${asElementText(text)}</${name}>\n`;
}

function asElementText(text: string): string {
  return text.replace(/<\/(?=script|style)/gi, "<\\/");
}
