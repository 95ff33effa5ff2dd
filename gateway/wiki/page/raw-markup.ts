// HTML that a wiki's owner or a plugin adds to the page, by tagging a tiddler $:/tags/RawMarkup or the like.
import { hasRightEverywhere } from "../../../proxy-rules/bags.ts";
import { type Tiddler, tagsOf } from "../../../proxy-rules/tiddler.ts";
import type { Visit } from "../wiki.ts";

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
const markupInPlugins = new WeakMap<Tiddler, Tiddler[]>();

/** `readable` is all that the user gets, so no markup comes from a hidden tiddler. */
export async function gatherMarkup(visit: Visit, readable: readonly Tiddler[]): Promise<Markup> {
  const titles = new Set(readable.map(({ title }) => title));
  const disabled = new Set(readable.filter(({ text }) => text === "yes").map(({ title }) => title));
  const shadows = readable
    .filter(
      (tiddler) => tiddler["plugin-type"] && !disabled.has(`$:/config/Plugins/Disabled/${tiddler.title}`),
    )
    .flatMap(shadowsWithMarkup)
    .filter(({ title }) => !titles.has(title));
  const sources = [...readable.filter(hasMarkupTag), ...shadows].filter(
    (tiddler) => !("draft.of" in tiddler),
  );
  sources.sort((one, other) => one.title.localeCompare(other.title));

  const markup: Markup = { topOfHead: "", head: "", topOfBody: "", bottomOfBody: "" };
  for (const { tag, place, isWikified } of TAGS) {
    for (const source of sources.filter((tiddler) => tagsOf(tiddler).includes(tag))) {
      markup[place] += `${(isWikified ? await wikify(visit, source) : source.text) ?? ""}\n`;
    }
  }
  return markup;
}

/** The upstream renders with every bag at hand, and by title, whatever now has that title. */
async function wikify({ wiki, user }: Visit, source: Tiddler): Promise<string | undefined> {
  const rendered = (await wiki.mirror.current()).get(source.title)?.tiddler ?? source;
  const isSelfContained = rendered === source && !READS_OTHERS.test(source.text ?? "");
  if (!isSelfContained && !hasRightEverywhere(wiki.layer, user, "read")) return undefined;
  return wiki.upstream.render(source.title);
}

function shadowsWithMarkup(plugin: Tiddler): Tiddler[] {
  const shadows = markupInPlugins.get(plugin) ?? unpack(plugin).filter(hasMarkupTag);
  markupInPlugins.set(plugin, shadows);
  return shadows;
}

function unpack(plugin: Tiddler): Tiddler[] {
  try {
    const { tiddlers } = JSON.parse(plugin.text ?? "") as { tiddlers: Record<string, Tiddler> };
    return Object.entries(tiddlers).map(([title, fields]) => ({
      ...fields,
      title,
      tags: String(fields.tags ?? ""),
    }));
  } catch {
    // TiddlyWiki, too, takes a broken plugin for an empty one.
    return [];
  }
}

function hasMarkupTag(tiddler: Tiddler): boolean {
  const tags = tagsOf(tiddler);
  return TAGS.some(({ tag }) => tags.includes(tag));
}
