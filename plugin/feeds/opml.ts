// Exported OPML is often not well-formed, and the browser's XML parser refuses the whole file for one bare
// ampersand. Only the outline tags matter, so they are picked out one by one.
import { asFeedAddress, asLine, asWebAddress } from "./outside.ts";
import type { Listing } from "./subscriptions.ts";

const FOLDER_SEPARATOR = " / ";
const MAX_FOLDER_DEPTH = 20;

// A quote ends a value only before another attribute or the end of the tag, since titles come with bare ones.
const ATTRIBUTE =
  /\s([\w:.-]+)\s*=\s*(?:(["'])(.*?)(?:\2(?=\s+[\w:.-]+\s*=|\s*\/?\s*>)|$)|([^\s>]+?)(?=\s|\/?>))/gs;

/** `isGuess` means that the bytes are neither Unicode nor in the encoding that the file names. */
export function decodeOpml(bytes: Uint8Array): { text: string; isGuess: boolean } {
  const decode = (encoding: string, fatal = false) => new TextDecoder(encoding, { fatal }).decode(bytes);
  const [first, second] = bytes;
  if (first === 0xff || second === 0) return { text: decode("utf-16le"), isGuess: false };
  if (first === 0xfe || first === 0) return { text: decode("utf-16be"), isGuess: false };

  const utf8 = decode("utf-8");
  const declared = /<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(utf8.slice(0, 1024))?.[1];
  // Editors save as UTF-8 and leave the old declaration, while other encodings hardly ever pass for UTF-8.
  for (const encoding of ["utf-8", declared]) {
    try {
      if (encoding) return { text: decode(encoding, true), isGuess: false };
    } catch {
      // Not this one.
    }
  }
  const count = (pattern: RegExp) => utf8.match(pattern)?.length ?? 0;
  const isMostlyUtf8 = count(/[^\p{ASCII}\ufffd]/gu) > count(/\ufffd/g);
  return { text: isMostlyUtf8 ? utf8 : decode("windows-1252"), isGuess: true };
}

/** Each feed once, and the names of those that have no web address. */
export function parseOpml(text: string): { listings: Listing[]; unusable: string[] } {
  const listings = new Map<string, Listing>();
  const unusable: string[] = [];
  const parents: string[] = [];
  const [, ...tags] = text.replace(/<!--.*?(-->|$)/gs, "").split(/<(?=\/?outline[\s/>])/i);
  for (const tag of tags) {
    if (tag.startsWith("/")) {
      parents.pop();
      continue;
    }
    const attributes = attributesOf(tag);
    const name = asLine(attributes.get("text")) || asLine(attributes.get("title"));
    const address =
      attributes.get("xmlurl") ||
      (/^(rss|atom)$/i.test(attributes.get("type") ?? "") && attributes.get("url"));
    if (address) {
      const url = asFeedAddress(address);
      const path = parents.slice(0, MAX_FOLDER_DEPTH).filter(Boolean);
      const folder = asLine((path.length > 0 ? path : categoryOf(attributes)).join(FOLDER_SEPARATOR));
      const earlier = listings.get(url);
      if (!url) unusable.push(name || address);
      else if (earlier) listings.set(url, { ...earlier, folder: earlier.folder || folder });
      else listings.set(url, { url, name, folder, site: asWebAddress(attributes.get("htmlurl")) });
    }
    if (!/\/\s*>/.test(tag.replace(ATTRIBUTE, ""))) parents.push(address ? "" : name);
  }
  return { listings: [...listings.values()], unusable };
}

function attributesOf(tag: string): Map<string, string> {
  const attributes = new Map<string, string>();
  for (const [, name = "", , quoted, bare] of tag.matchAll(ATTRIBUTE)) {
    const value = (quoted ?? bare ?? "").replace(/&(#?\w+);/g, decodeEntity);
    if (!attributes.has(name.toLowerCase())) attributes.set(name.toLowerCase(), value);
  }
  return attributes;
}

/** Flat exports name the folder as `category="/News/World,/Other"`. */
function categoryOf(attributes: Map<string, string>): string[] {
  const [first = ""] = (attributes.get("category") ?? "").split(",");
  return first.split("/").filter(Boolean);
}

/** HTML's names too, as exporters write `&eacute;` into XML. */
function decodeEntity(entity: string, name: string): string {
  const code = name.startsWith("#") ? Number(`0${name.slice(1)}`) : $tw.config.htmlEntities[name];
  return code !== undefined && code <= 0x10ffff ? String.fromCodePoint(code) : entity;
}

/** `listings` must be in order of folder. */
export function writeOpml(listings: readonly Listing[], title: string): string {
  const lines = ['<?xml version="1.0" encoding="UTF-8"?>', '<opml version="2.0">'];
  lines.push(`  <head><title>${escapeXml(title)}</title></head>`, "  <body>");
  const open: string[] = [];
  const add = (line: string) => lines.push("  ".repeat(open.length + 2) + line);
  const moveTo = (path: string[]) => {
    while (open.some((folder, depth) => folder !== path[depth])) {
      open.pop();
      add("</outline>");
    }
    for (const folder of path.slice(open.length)) {
      add(`<outline text="${escapeXml(folder)}" title="${escapeXml(folder)}">`);
      open.push(folder);
    }
  };
  for (const { url, name, folder, site } of listings) {
    moveTo(folder.split(FOLDER_SEPARATOR).filter(Boolean));
    const names = `text="${escapeXml(name)}" title="${escapeXml(name)}"`;
    const home = site && ` htmlUrl="${escapeXml(site)}"`;
    add(`<outline type="rss" ${names} xmlUrl="${escapeXml(url)}"${home}/>`);
  }
  moveTo([]);
  return [...lines, "  </body>", "</opml>", ""].join("\n");
}

function escapeXml(text: string): string {
  return text
    .replace(/[\ufffe\uffff]/g, "")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
