// HTML that a wiki's owner or a plugin adds to the page, by tagging a tiddler $:/tags/RawMarkup or the like.
import { hasRightEverywhere } from "../../../proxy-rules/bags.ts";
import { isSystemTitle, type Tiddler, tagsOf } from "../../../proxy-rules/tiddler.ts";
import type { SharedView } from "../cache/shared-view.ts";
import { shadowsOf } from "../shadows.ts";
import type { Visible } from "../view.ts";
import type { Visit } from "../wiki.ts";
import { defuse } from "./defuse.ts";

type Place = "topOfHead" | "head" | "topOfBody" | "bottomOfBody";

export type Markup = Record<Place, string>;

const TAGS: readonly { tag: string; place: Place; isWikified: boolean }[] = [
  { tag: "$:/tags/RawMarkupWikified/TopHead", place: "topOfHead", isWikified: true },
  { tag: "$:/core/wiki/rawmarkup", place: "head", isWikified: false },
  { tag: "$:/tags/RawMarkup", place: "head", isWikified: false },
  { tag: "$:/tags/RawMarkupWikified", place: "head", isWikified: true },
  { tag: "$:/tags/RawMarkupWikified/TopBody", place: "topOfBody", isWikified: true },
  { tag: "$:/tags/RawMarkupWikified/BottomBody", place: "bottomOfBody", isWikified: true },
];

/** Transclusions, widgets, calls, conditions and imports: the ways in which wikitext reads other tiddlers. */
const READS_OTHERS = /\{\{|<\$|<<|<%|\$[({]|\(\(|\\import/;

/** Unpacking the core takes a while, and the mirror keeps each unchanged tiddler as the same object. */
const markupInPlugins = new WeakMap<Tiddler, Shadow[]>();

/** A plugin's markup, with the texts of the plugin's JavaScript tiddlers that it names. */
interface Shadow {
  readonly tiddler: Tiddler;
  readonly named: readonly string[];
}

type Piece = Pick<Visible, "tiddler" | "source">;

/** The view is all that the user gets, so no markup comes from a hidden tiddler. */
export async function gatherMarkup(visit: Visit, { copies, code }: SharedView): Promise<Markup> {
  const texts = new Map(code.map(({ tiddler }) => [tiddler.title, tiddler.text]));
  const isActivePlugin = ({ tiddler }: Piece) =>
    tiddler["plugin-type"] && texts.get(`$:/config/Plugins/Disabled/${tiddler.title}`) !== "yes";
  const isOverridden = ({ title }: Tiddler) =>
    isSystemTitle(title) ? texts.has(title) : copies.some(({ tiddler }) => tiddler.title === title);
  const shadows = code
    .filter(isActivePlugin)
    .flatMap(({ tiddler, source }) => shadowsWithMarkup(tiddler).map((shadow) => ({ ...shadow, source })))
    .filter(({ tiddler }) => !isOverridden(tiddler));
  const tiddlers = code.map(({ tiddler }) => tiddler);
  const own = code
    .filter(({ tiddler }) => hasMarkupTag(tiddler))
    .map((piece) => ({ ...piece, named: scriptsNamedIn(piece.tiddler, tiddlers) }));
  const pieces = [...own, ...shadows]
    .filter(({ tiddler }) => !("draft.of" in tiddler))
    .sort((one, other) => one.tiddler.title.localeCompare(other.tiddler.title));

  const markup: Markup = { topOfHead: "", head: "", topOfBody: "", bottomOfBody: "" };
  for (const { tag, place, isWikified } of TAGS) {
    for (const piece of pieces.filter(({ tiddler }) => tagsOf(tiddler).includes(tag))) {
      markup[place] += `${(isWikified ? await wikify(visit, piece) : piece.tiddler.text) ?? ""}\n`;
    }
  }
  return markup;
}

/** The upstream renders with every bag at hand, and by title, whatever now has that title. */
async function wikify(
  { user }: Visit,
  { tiddler, source, named }: Piece & Shadow,
): Promise<string | undefined> {
  if (!source) return undefined;
  const rendered = (await source.mirror.current()).get(tiddler.title)?.tiddler ?? tiddler;
  const isSelfContained =
    rendered === tiddler && !tiddler._render_template && !READS_OTHERS.test(tiddler.text ?? "");
  if (!isSelfContained && !hasRightEverywhere(source.layer, user, "read")) return undefined;
  const html = await source.upstream.render(tiddler.title);
  return html && defuse(html, tiddler.text ?? "", named);
}

function shadowsWithMarkup(plugin: Tiddler): Shadow[] {
  const known = markupInPlugins.get(plugin);
  if (known) return known;
  const all = shadowsOf(plugin);
  const shadows = all
    .filter(hasMarkupTag)
    .map((tiddler) => ({ tiddler, named: scriptsNamedIn(tiddler, all) }));
  markupInPlugins.set(plugin, shadows);
  return shadows;
}

function scriptsNamedIn(markup: Tiddler, tiddlers: readonly Tiddler[]): string[] {
  return tiddlers
    .filter(({ title, type }) => type === "application/javascript" && markup.text?.includes(title))
    .map(({ text = "" }) => text);
}

function hasMarkupTag(tiddler: Tiddler): boolean {
  if (!tiddler.tags?.includes("$:/")) return false;
  const tags = tagsOf(tiddler);
  return TAGS.some(({ tag }) => tags.includes(tag));
}
