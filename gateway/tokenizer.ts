import { decodeHTML, decodeHTMLAttribute, decodeHTMLStrict } from "entities";
import { Tokenizer } from "htmlparser2";

export type Attributes = ReadonlyMap<string, string>;

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Listener {
  open(name: string, attributes: Attributes, selfClosing: boolean, span: Span): void;
  /** The span ends with the name, which white space may follow. */
  close?(name: string, span: Span): void;
  text?(text: string): void;
}

interface Source {
  readonly syntax: "xml" | "html";
  /** Of one tag. Further ones are left out. */
  readonly mostAttributes?: number;
  /** The text between two positions of all that has been written to the tokenizer. */
  slice(start: number, end: number): string;
}

const NO_ATTRIBUTES: Attributes = new Map();

/**
 * Reports tags, with names in lower case, and decoded text. XML gets HTML's entities too, as feeds use them.
 * The library's own parser is not used because its time grows with the square of the nesting.
 */
export function createTokenizer({ syntax, mostAttributes, slice }: Source, listener: Listener): Tokenizer {
  const xmlMode = syntax === "xml";
  const decodeText = xmlMode ? decodeHTMLStrict : decodeHTML;
  const decodeValue = xmlMode ? decodeHTMLStrict : decodeHTMLAttribute;
  const nameAt = (start: number, end: number) => slice(start, end).toLowerCase();
  const ignore = () => undefined;
  let tag = "";
  let tagStart = 0;
  let attributes: Map<string, string> | undefined;
  let attribute = "";
  let value: Span | undefined;

  function endOpening(last: number, selfClosing: boolean): void {
    listener.open(tag, attributes ?? NO_ATTRIBUTES, selfClosing, { start: tagStart, end: last + 1 });
  }

  return new Tokenizer(
    { xmlMode, decodeEntities: false },
    {
      onopentagname(start, end) {
        tag = nameAt(start, end);
        tagStart = start - "<".length;
        attributes = undefined;
      },
      onattribname(start, end) {
        attribute = nameAt(start, end);
        value = undefined;
      },
      onattribdata(start, end) {
        value = { start: value?.start ?? start, end };
      },
      onattribend() {
        attributes ??= new Map();
        if (attributes.size === mostAttributes || attributes.has(attribute)) return;
        attributes.set(attribute, value ? decodeValue(slice(value.start, value.end)) : "");
      },
      onopentagend: (last) => endOpening(last, false),
      onselfclosingtag: (last) => endOpening(last, true),
      onclosetag: (start, end) => listener.close?.(nameAt(start, end), { start: start - "</".length, end }),
      ontext(start, end) {
        if (start >= 0) listener.text?.(decodeText(slice(start, end)));
      },
      oncdata: (start, end, markLength) => listener.text?.(slice(start, end - markLength)),
      onattribentity: ignore,
      ontextentity: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  );
}
