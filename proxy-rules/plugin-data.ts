// Which system tiddlers are only a plugin's data, and so can be shared with the `data` right. In doubt, one is not.
import { widensAudience } from "./audience.ts";
import { bagsHolding } from "./bags.ts";
import { hasSystemTag, isExecutable } from "./kinds.ts";
import type { Layer } from "./recipe.ts";
import { isSystemTitle, type Tiddler } from "./tiddler.ts";

/** The folders right below `$:/` that TiddlyWiki or the gateway gives a meaning. */
const RESERVED_FOLDER =
  /^(boot|core|core-server|info|languages?|library|snippets|status|tags|tiddlygate|manager|gitea|github|gitlab)$/;

/** What plugins call the parts of themselves that are not data. */
const NOT_DATA =
  /^(config(uration)?|setting|option|pref(erence)?|style(sheet)?|css|theme|palette|template|layout|ui|macro|procedure|module)s?(\.|$)/;

/** What one person is typing or has unfolded, as in Todolist's `$:/todolist/data/state/`. */
const STATE_FOLDER = /^(state|temp)$/;

/** Each ending of a title is looked up among the bags, which must stay cheap. */
const MAX_SEGMENTS = 20;

const DATA_TYPE = /^(application\/(json|x-tiddler-dictionary)|text\/(plain|csv|tab-delimited-values))$/;
const PAGE_TYPE = /css|html/i;

/** Pragmas, widgets, calls, transclusions, conditions and styles: what makes a template of a text. */
const ACTIVE_WIKITEXT = /^[ \t]*\\[a-z]|<[$%<]|\{\{|<(style|link|script)\b/im;

export function isPluginData(layer: Layer, tiddler: Tiddler): boolean {
  const { title, type = "", text = "" } = tiddler;
  if (!isDataTitle(title) || isExecutable(tiddler) || hasSystemTag(tiddler)) return false;
  if (namesNarrowerTiddler(layer, tiddler)) return false;
  // TiddlyWiki takes a type that it does not know for wikitext.
  return DATA_TYPE.test(type) || !(PAGE_TYPE.test(type) || ACTIVE_WIKITEXT.test(text));
}

/** Titles right below `$:/` are the wiki's settings, and those right below `$:/plugins/AUTHOR/` are plugins. */
export function isDataTitle(title: string): boolean {
  const segments = segmentsOf(title);
  const [top = "", author] = segments;
  if (!isSystemTitle(title) || segments.length > MAX_SEGMENTS) return false;
  if (segments.length < (top === "plugins" ? 4 : 2)) return false;
  if (RESERVED_FOLDER.test(top) || (top === "plugins" && author === "tiddlygate")) return false;
  if (segments.slice(0, -1).some((folder) => STATE_FOLDER.test(folder))) return false;
  // Below a folder called "data", the names are the users' own.
  const end = segments.includes("data") ? segments.indexOf("data") : segments.length;
  return !segments.slice(0, end).some((segment) => NOT_DATA.test(segment));
}

/** Whether a plugin's shadow tiddler is only the data that it starts with, which its users go on to change. */
export function isInitialData({ title, type = "" }: Tiddler): boolean {
  return segmentsOf(title).includes("data") && DATA_TYPE.test(type);
}

/** As a recycle bin keeps `HR/Pay` in `$:/trashbin/HR/Pay`, which lies outside the bag for `HR/`. */
function namesNarrowerTiddler(layer: Layer, tiddler: Tiddler): boolean {
  const own = bagsHolding(layer.all, tiddler);
  const segments = tiddler.title.split("/");
  return segments.some((_, start) => {
    const named = bagsHolding(layer.all, { title: segments.slice(start).join("/") });
    const byPrefix = named.filter(({ bag }) => bag.selector?.prefix !== undefined);
    return widensAudience(byPrefix, own);
  });
}

function segmentsOf(title: string): string[] {
  return title.toLowerCase().split("/").slice(1);
}
