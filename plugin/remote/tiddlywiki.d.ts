// The parts of TiddlyWiki that remote data and the settings tab use.

interface ParserInfo {
  sourceText: string | null;
  parserType: string | null;
}

type ReferenceArguments = [title: string, field: string, index: string, options: { subTiddler?: string }];
type TiddlerSource = (visit: (tiddler: Tiddler | undefined, title: string) => void) => void;
type OperatorFunction = (source: TiddlerSource, operator: { operand: string }, options: unknown) => unknown;

/** The ways in which wikitext reads a tiddler's text. */
interface TextReaders {
  getTextReference(reference: string, fallback: string, currentTitle: string): string;
  getTextReferenceParserInfo(...reference: ReferenceArguments): ParserInfo;
  parseTextReference(...reference: ReferenceArguments): unknown;
  parseText(type: string, text: string, options: unknown): unknown;
  getTiddlerDataCached(tiddler: string | Tiddler | undefined, fallback: unknown): unknown;
  getFilterOperators(): { get: OperatorFunction };
}

interface Wiki {
  isShadowTiddler(title: string): boolean;
  addEventListener(type: "change", listener: (changes: Record<string, unknown>) => void): void;
}

interface TiddlyWikiUtils {
  parseTextReference(reference: string): { title?: string; field?: string; index?: string };
  stringifyDate(date: Date): string;
  parseDate(text: string): Date | null;
}

interface TiddlyWiki {
  Wiki: { parsers: Record<string, unknown> };
  rootWidget: RootWidget;
}

interface RootWidget {
  addEventListener(type: string, listener: (event: WidgetMessage) => unknown): void;
}

interface WidgetMessage {
  param?: string;
}
