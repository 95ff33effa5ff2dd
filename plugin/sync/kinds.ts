// The kinds of tiddler that are synced in a way of their own.

export const PERSONAL_BAG = "_personal";
export const STORY = "$:/StoryList";

/** One tab's own state, and what TiddlyWiki starts from. */
const FIXED_TITLES = /^\$:\/((state|temp|status|boot)\/|HistoryList|(StoryList|Import|isEncrypted|core)$)/;

/** How one person likes the wiki to look, which nobody expects to change for others. */
const VIEW_SETTINGS = [
  /\/(state|temp)\//,
  /^\$:\/(palette|theme|language|layout|view)$/,
  /^\$:\/themes\/.*\/(options|metrics)\//,
  /^\$:\/config\/(TextEditor|BitmapEditor|Manager|Search|Tiddlygate|.*\/Visibility)\//i,
];

export function isViewSetting(title: string): boolean {
  return VIEW_SETTINGS.some((pattern) => pattern.test(title));
}

/** Whether news of this title is ignored while the page is open. */
export function isFixed(title: string): boolean {
  return FIXED_TITLES.test(title);
}

export function isDraft(tiddler: Tiddler | undefined): boolean {
  return tiddler?.hasField("draft.of") ?? false;
}

/** Never shared, whoever saves it. */
export function isPersonal(tiddler: Tiddler): boolean {
  const { title } = tiddler.fields;
  return isDraft(tiddler) || title === STORY || title.startsWith("$:/tiddlygate/personal/");
}

/** Its text is still on the server. */
export function isSkinny(tiddler: Tiddler | undefined): boolean {
  return tiddler?.hasField("_is_skinny") ?? false;
}

/** TiddlyWiki could run it as script. */
export function isExecutable(tiddler: Tiddler): boolean {
  if (isDraft(tiddler)) return false;
  return (
    tiddler.hasField("module-type") ||
    tiddler.hasField("plugin-type") ||
    /(java|ecma)script/i.test(tiddler.getFieldString("type")) ||
    tiddler.getFieldString("tags").includes("$:/tags/RawMarkup")
  );
}
