import { Parser } from "htmlparser2";
import type { MIMEType } from "whatwg-mimetype";

/** Where a document names its own charset. */
interface Declaration {
  readonly label: string;
  /** The offset of the label, in bytes. */
  readonly start: number;
  readonly encoding: string | undefined;
}

const SEARCHED_BYTES = 4096;

const BYTE_ORDER_MARKS = [
  { encoding: "utf-8", bytes: [0xef, 0xbb, 0xbf] },
  { encoding: "utf-16le", bytes: [0xff, 0xfe] },
  { encoding: "utf-16be", bytes: [0xfe, 0xff] },
];

/** Each captures what precedes the label, and the label. */
const XML_DECLARATION = /^(\s*<\?xml\s[^>]*?encoding\s*=\s*["'])([\w.:-]+)/;
const CSS_DECLARATION = /^(@charset ")([\w.:-]+)/;
const META_CHARSET = /^(.*?charset\s*=\s*["']?)([\w.:-]+)/is;

export function startsWithMark(bytes: Uint8Array): { encoding: string; length: number } | undefined {
  const mark = BYTE_ORDER_MARKS.find((known) => known.bytes.every((byte, index) => bytes[index] === byte));
  return mark && { encoding: mark.encoding, length: mark.bytes.length };
}

/** The standard name for a label such as `latin1`, or undefined if the runtime knows no such charset. */
export function encodingOf(label: string | undefined): string | undefined {
  if (label === undefined) return undefined;
  try {
    return new TextDecoder(label.replaceAll("'", "")).encoding;
  } catch {
    return undefined;
  }
}

/** An XML declaration counts under any type, because feeds are often served as HTML or plain text. */
export function findDeclaration(bytes: Uint8Array, type: MIMEType): Declaration | undefined {
  // Outside HTML a declaration comes first, so most replies need no search.
  const first = bytes.subarray(0, SEARCHED_BYTES).find((byte) => !/\s/.test(String.fromCharCode(byte)));
  if (!type.isHTML() && !"<@".includes(String.fromCharCode(first ?? 0))) return undefined;
  const head: string = Reflect.apply(String.fromCharCode, null, bytes.subarray(0, SEARCHED_BYTES));
  if (type.essence === "text/css") return match(CSS_DECLARATION, head);
  return match(XML_DECLARATION, head) ?? (type.isHTML() ? findMeta(head) : undefined);
}

function findMeta(head: string): Declaration | undefined {
  let found: Declaration | undefined;
  const parser = new Parser({
    onopentag(name, attributes) {
      const declares = "charset" in attributes || attributes["http-equiv"]?.toLowerCase() === "content-type";
      if (name !== "meta" || !declares) return;
      found ??= match(META_CHARSET, head.slice(parser.startIndex, parser.endIndex), parser.startIndex);
    },
  });
  parser.end(head);
  return found;
}

function match(pattern: RegExp, text: string, offset = 0): Declaration | undefined {
  const [, before, label] = pattern.exec(text) ?? [];
  if (before === undefined || label === undefined) return undefined;
  const encoding = encodingOf(label);
  // A declaration that could be read a byte at a time is not in UTF-16, whatever it says.
  return {
    label,
    start: offset + before.length,
    encoding: encoding?.startsWith("utf-16") ? "utf-8" : encoding,
  };
}
