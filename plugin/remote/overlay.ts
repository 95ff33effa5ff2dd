// Lets wikitext read a fetched value as the text of its remote data tiddler. The tiddler itself never changes:
// editing, saving, syncing and exporting all read it by other ways.
import { isCode, STATE_PREFIX, stateOf } from "./source.ts";

/** Unlike text/plain, which is a code block, this fits inside a sentence. */
const BARE_TEXT = "text/vnd.tiddlygate-bare";

class BareTextParser {
  readonly tree: object[];
  readonly source: string;
  readonly type = BARE_TEXT;

  constructor(_type: string, text: string) {
    this.tree = [{ type: "text", text }];
    this.source = text;
  }
}

interface WidgetPrototype {
  refresh(this: Record<string, string>, changes: Record<string, unknown>): boolean;
}

declare function require(title: string): Record<string, { prototype: WidgetPrototype }>;

export function overlayRemoteValues(): void {
  const wiki = $tw.wiki as unknown as TextReaders;
  $tw.Wiki.parsers[BARE_TEXT] = BareTextParser;
  overlayTransclusion(wiki);
  redrawWithValue("transclude", "transcludeTitle");
  redrawWithValue("view", "viewTitle");

  const getTextReference = wiki.getTextReference.bind(wiki);
  wiki.getTextReference = (reference, fallback, currentTitle) => {
    const { title, field, index } = $tw.utils.parseTextReference(reference);
    const value = !index && isText(field) ? valueFor(title || currentTitle) : undefined;
    return value ? value.getFieldString("text") : getTextReference(reference, fallback, currentTitle);
  };

  const getData = wiki.getTiddlerDataCached.bind(wiki);
  wiki.getTiddlerDataCached = (tiddler, fallback) => {
    const title = typeof tiddler === "string" ? tiddler : tiddler?.fields?.title;
    return getData(valueFor(title) ?? tiddler, fallback);
  };

  const operators = wiki.getFilterOperators();
  const { get } = operators;
  operators.get = (source, operator, options) => {
    const overlaid: TiddlerSource = (visit) =>
      source((tiddler, title) => visit(valueFor(title) ?? tiddler, title));
    return get(operator.operand === "text" ? overlaid : source, operator, options);
  };
}

/** TiddlyWiki would parse `{{Title##key}}` as wikitext. */
function overlayTransclusion(wiki: TextReaders): void {
  const getInfo = wiki.getTextReferenceParserInfo.bind(wiki);
  const parse = wiki.parseTextReference.bind(wiki);

  function outsideInfo(...[title, field, index, options]: ReferenceArguments): ParserInfo | undefined {
    if (options.subTiddler) return undefined;
    const holder = (isText(field) ? valueFor(title)?.fields.title : undefined) ?? title;
    if (!holder?.startsWith(STATE_PREFIX)) return undefined;
    const { sourceText, parserType } = getInfo(holder, field, index, options);
    const isWholeJson = isText(field) && !index && parserType === "application/json";
    return { sourceText, parserType: isWholeJson || sourceText === null ? parserType : BARE_TEXT };
  }

  wiki.getTextReferenceParserInfo = (...reference) => outsideInfo(...reference) ?? getInfo(...reference);
  wiki.parseTextReference = (...reference) => {
    const info = outsideInfo(...reference);
    if (!info) return parse(...reference);
    if (info.sourceText === null) return null;
    return wiki.parseText(info.parserType ?? BARE_TEXT, info.sourceText, reference[3]);
  };
}

/** These widgets watch the tiddler itself. A real change event for it would make the wiki save it. */
function redrawWithValue(name: string, titleProperty: string): void {
  const prototype = require(`$:/core/modules/widgets/${name}.js`)[name]?.prototype;
  if (!prototype) return;
  const { refresh } = prototype;
  prototype.refresh = function (changes) {
    const title = this[titleProperty] ?? "";
    const change = changes[STATE_PREFIX + title];
    return refresh.call(this, change ? { ...changes, [title]: change } : changes);
  };
}

function isText(field: string | undefined): boolean {
  return !field || field === "text";
}

function valueFor(title: string | undefined): Tiddler | undefined {
  const state = title === undefined ? undefined : stateOf(title);
  const tiddler = title !== undefined && state?.hasField("fetched") && $tw.wiki.getTiddler(title);
  return tiddler && !isCode(tiddler) ? state : undefined;
}
