import iconv from "iconv-lite";
import { MIMEType } from "whatwg-mimetype";
import { remembering } from "../../proxy-rules/remembering.ts";
import { encodingOf, findDeclaration, startsWithMark } from "./charset.ts";

interface Content {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** A `Content-Type`. */
  readonly type: string;
}

const UTF8 = "utf-8";

const parseType = remembering((text) => MIMEType.parse(text));

/**
 * Converts text to UTF-8 and corrects its labels, in the header and in the document. Anything else is left
 * as it is. The charset is taken from a byte order mark, else the header, else the document, else UTF-8.
 */
export function toUtf8(content: Content): Content {
  const type = parseType(content.type);
  if (type === null || !isText(type)) return content;

  const mark = startsWithMark(content.bytes);
  const encoding =
    mark?.encoding ??
    encodingOf(type.parameters.get("charset")) ??
    findDeclaration(content.bytes, type)?.encoding ??
    UTF8;
  const text = content.bytes.subarray(mark?.length ?? 0);
  // Passing UTF-8 through untouched also spares binary files that a server calls text/plain.
  const converted = encoding === UTF8 ? text : new TextEncoder().encode(decode(text, encoding));
  return { bytes: relabel(converted, type), type: `${type.essence}; charset=${UTF8}` };
}

function isText(type: MIMEType): boolean {
  return type.type === "text" || type.isXML() || type.isJavaScript() || /(^|\+)json$/.test(type.subtype);
}

export function decode(bytes: Uint8Array, encoding: string): string {
  // Node's own tables for these two lack thousands of characters that browsers know.
  if (encoding === "euc-kr" || encoding === "big5") return iconv.decode(bytes, encoding);
  // Browsers read GBK with the decoder of its superset.
  const decoder = new TextDecoder(encoding === "gbk" ? "gb18030" : encoding);
  // Without `stream`, Node 20 takes windows-1252 for Latin-1 and loses its quotation marks and the euro sign.
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

function relabel(bytes: Uint8Array<ArrayBuffer>, type: MIMEType): Uint8Array<ArrayBuffer> {
  const declaration = findDeclaration(bytes, type);
  if (declaration === undefined || encodingOf(declaration.label) === UTF8) return bytes;
  const { start, label } = declaration;
  const result = new Uint8Array(bytes.length - label.length + UTF8.length);
  result.set(bytes.subarray(0, start));
  result.set(new TextEncoder().encode(UTF8), start);
  result.set(bytes.subarray(start + label.length), start + UTF8.length);
  return result;
}
