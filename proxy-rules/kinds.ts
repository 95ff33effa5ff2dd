// The kinds of tiddler that are judged by more than their bag.
import { isSystemTitle, type Tiddler, tagsOf } from "./tiddler.ts";

/** Feed subscriptions, read marks and whatever else the plugin keeps for one user. */
const PERSONAL_PREFIX = "$:/tiddlygate/personal/";

const RUNNING_STATE = ["$:/state/", "$:/temp/", "$:/status/", "$:/HistoryList", "$:/isEncrypted"];

const KERNEL = ["$:/boot/", "$:/library/"];

const PAGE_SOURCES = [
  ...KERNEL,
  "$:/core/modules/",
  "$:/core/templates/",
  "$:/core/save/",
  "$:/core/wiki/rawmarkup",
  // These two choose the name of each file that the server writes, and so what it loads at its next start.
  "$:/config/FileSystemPaths",
  "$:/config/FileSystemExtensions",
];

const RAW_MARKUP_TAGS = ["$:/tags/RawMarkup", "$:/tags/RawStaticContent", "$:/core/wiki/rawmarkup"];

const ESSENTIAL_TITLES = new Set([
  "$:/SiteTitle",
  "$:/SiteSubtitle",
  "$:/DefaultTiddlers",
  "$:/favicon.ico",
  "$:/language",
  "$:/palette",
  "$:/theme",
]);

const ESSENTIAL_PREFIXES = [...KERNEL, "$:/palettes/", "$:/themes/", "$:/config/Plugins/Disabled/"];

/** Can become script, in a reader's browser or on the wiki server. */
export function isExecutable(tiddler: Tiddler): boolean {
  return (
    "module-type" in tiddler ||
    "plugin-type" in tiddler ||
    /(java|ecma)script/i.test(tiddler.type ?? "") ||
    startsWithAny(tiddler.title, PAGE_SOURCES) ||
    tagsOf(tiddler).some((tag) => startsWithAny(tag, RAW_MARKUP_TAGS))
  );
}

/** Changes the wiki for everybody. */
export function isCode(tiddler: Tiddler): boolean {
  return isSystemTitle(tiddler.title) || isExecutable(tiddler) || hasSystemTag(tiddler);
}

/** Such a tag makes it a macro, a style sheet, or a part of the page. */
export function hasSystemTag(tiddler: Tiddler): boolean {
  return tagsOf(tiddler).some((tag) => tag.startsWith("$:/tags/"));
}

/** One person's unfinished work, full of titles and text from any bag. */
export function isWorkInProgress(tiddler: Tiddler): boolean {
  return (
    "draft.of" in tiddler ||
    tiddler["plugin-type"] === "import" ||
    tiddler.title === "$:/StoryList" ||
    tiddler.title === "$:/Import" ||
    tiddler.title.startsWith(PERSONAL_PREFIX)
  );
}

/** Written by TiddlyWiki itself, and may list or embed any title. */
export function isBookkeeping(tiddler: Tiddler): boolean {
  return tiddler.title === "$:/config/OriginalTiddlerPaths" || startsWithAny(tiddler.title, RUNNING_STATE);
}

/** Never shared, whoever saves it. */
export function isPersonal(tiddler: Tiddler): boolean {
  return isWorkInProgress(tiddler) || (isBookkeeping(tiddler) && !isExecutable(tiddler));
}

/** Personal when saved by someone who may not share it. */
export function isSetting(tiddler: Tiddler): boolean {
  return isSystemTitle(tiddler.title) && !isExecutable(tiddler);
}

/** What a wiki needs in order to start and to look like itself. */
export function isEssential(tiddler: Tiddler): boolean {
  if (!isSystemTitle(tiddler.title)) return false;
  return (
    "plugin-type" in tiddler ||
    ESSENTIAL_TITLES.has(tiddler.title) ||
    startsWithAny(tiddler.title, ESSENTIAL_PREFIXES) ||
    tagsOf(tiddler).includes("$:/tags/Palette")
  );
}

function startsWithAny(text: string, prefixes: readonly string[]): boolean {
  return prefixes.some((prefix) => text.startsWith(prefix));
}
