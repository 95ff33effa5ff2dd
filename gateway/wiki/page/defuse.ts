// Wikified markup can transclude any tiddler, and so hold what anyone wrote. A policy alone would not do here:
// TiddlyWiki also takes modules from elements that are no scripts to the browser.
import xss from "xss";

const { FilterXSS, escapeAttrValue, getDefaultWhiteList } = xss as unknown as typeof import("xss");

const DRAWING = ["d", "cx", "cy", "r", "x", "y", "width", "height", "points", "viewbox", "transform"];
const PAINT = ["fill", "fill-rule", "stroke", "stroke-width", "opacity"];
const SHAPES = ["svg", "g", "path", "circle", "rect", "polygon", "polyline"];

/** Where TiddlyWiki's boot code looks for tiddlers. */
const BOOT_IDS = /^((store|encryptedStore|style|system)Area|(library)?modules|bootKernel(Prefix)?)$/i;

const filter = new FilterXSS({
  whiteList: {
    ...getDefaultWhiteList(),
    ...Object.fromEntries(SHAPES.map((shape) => [shape, [...DRAWING, ...PAINT]])),
    meta: ["name", "property", "content", "media"],
    link: ["rel", "href", "type", "sizes", "media", "crossorigin"],
    style: ["media"],
  },
  stripIgnoreTag: true,
  stripIgnoreTagBody: ["script"],
  // Style sheets need their ">".
  escapeHtml: (text) => text.replaceAll("<", "&lt;"),
  safeAttrValue: (_tag, _name, value) => escapeAttrValue(value),
  onIgnoreTagAttr(_tag, name, value) {
    const isPlainId = name === "id" && /^[\w-]+$/.test(value) && !BOOT_IDS.test(value);
    return isPlainId || name === "class" || name === "style"
      ? `${name}="${escapeAttrValue(value)}"`
      : undefined;
  },
});

/** An element that is never closed takes the rest, so that the search stays linear. */
const SCRIPT_OR_COMMENT = /(<script\b[^<>]*>)([\s\S]*?)(?:<\/script>|$)|<!--[^<>]*-->/gi;

/**
 * The `rendered` form of some `wikitext`, without any script but those that the wikitext spells out and the
 * `named` ones, which are the texts of the JavaScript tiddlers that it names.
 */
export function defuse(rendered: string, wikitext: string, named: readonly string[]): string {
  const bare = (text: string) => text.replace(/[\s`]/g, "");
  if (bare(wikitext.replace(/^\\(rules|whitespace) .*/gm, "")) === bare(rendered)) return rendered;

  const isOwn = (start: string, script: string) =>
    wikitext.includes(`${start}${script}</script>`) ||
    (wikitext.includes(start) && named.some((text) => text.trim() === script.trim()));
  let html = "";
  let position = 0;
  for (const { 0: whole, 1: start, 2: script = "", index } of rendered.matchAll(SCRIPT_OR_COMMENT)) {
    html += filter.process(rendered.slice(position, index));
    if (start === undefined) html += whole;
    else if (isOwn(start, script)) html += `${start}${script}</script>`;
    position = index + whole.length;
  }
  return html + filter.process(rendered.slice(position));
}
