import { decodeHTML, decodeHTMLAttribute, decodeHTMLStrict } from "entities";
import { Tokenizer } from "htmlparser2";
import type { Pause } from "../pace.ts";

export type Attributes = ReadonlyMap<string, string>;

interface Listener {
  open(name: string, attributes: Attributes, selfClosing: boolean): void;
  close?(name: string): void;
  text?(text: string): void;
}

const NO_ATTRIBUTES: Attributes = new Map();
/** Of one tag. Further ones are left out. */
const MAX_ATTRIBUTES = 1000;
const TURN_LENGTH = 64 * 1024;

export const VOID_TAGS = new Set("area base br col embed hr img input meta param track wbr".split(" "));

/**
 * Reports tags, with names in lower case, and decoded text. XML gets HTML's entities too, as feeds use them.
 * The library's own parser is not used because its time grows with the square of the nesting.
 */
export function tokenise(source: string, syntax: "xml" | "html", listener: Listener): void {
  const tokenizer = createTokenizer(source, syntax, listener);
  tokenizer.write(source);
  tokenizer.end();
}

/** The same for a whole XML document. Each turn ends before a `<`, so that no entity is cut in two. */
export async function tokeniseInTurns(source: string, pause: Pause, listener: Listener): Promise<void> {
  const tokenizer = createTokenizer(source, "xml", listener);
  for (let start = 0; start < source.length; ) {
    await pause();
    const bracket = source.indexOf("<", start + TURN_LENGTH);
    const end = bracket === -1 ? source.length : bracket;
    tokenizer.write(source.slice(start, end));
    start = end;
  }
  tokenizer.end();
}

function createTokenizer(source: string, syntax: "xml" | "html", listener: Listener): Tokenizer {
  const xmlMode = syntax === "xml";
  const decodeText = xmlMode ? decodeHTMLStrict : decodeHTML;
  const decodeValue = xmlMode ? decodeHTMLStrict : decodeHTMLAttribute;
  const nameAt = (start: number, end: number) => source.slice(start, end).toLowerCase();
  const ignore = () => undefined;
  let tag = "";
  let attributes: Map<string, string> | undefined;
  let attribute = "";
  let value = "";

  return new Tokenizer(
    { xmlMode, decodeEntities: false },
    {
      onopentagname(start, end) {
        tag = nameAt(start, end);
        attributes = undefined;
      },
      onattribname(start, end) {
        attribute = nameAt(start, end);
        value = "";
      },
      onattribdata(start, end) {
        value += source.slice(start, end);
      },
      onattribend() {
        attributes ??= new Map();
        if (attributes.size === MAX_ATTRIBUTES || attributes.has(attribute)) return;
        attributes.set(attribute, decodeValue(value));
      },
      onopentagend: () => listener.open(tag, attributes ?? NO_ATTRIBUTES, false),
      onselfclosingtag: () => listener.open(tag, attributes ?? NO_ATTRIBUTES, true),
      onclosetag: (start, end) => listener.close?.(nameAt(start, end)),
      ontext(start, end) {
        if (start >= 0) listener.text?.(decodeText(source.slice(start, end)));
      },
      oncdata: (start, end, markLength) => listener.text?.(source.slice(start, end - markLength)),
      onattribentity: ignore,
      ontextentity: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  );
}
