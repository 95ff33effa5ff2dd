import iconv from "iconv-lite";
import { MIMEType } from "whatwg-mimetype";
import { encodingOf, findDeclaration } from "../fetch/charset.ts";
import { decode } from "../fetch/text.ts";

const HTML = new MIMEType("text/html");

/** By a byte order mark, or by where the zero bytes of a first ASCII character fall. */
const WIDE_ENCODINGS = [
  ["utf-32le", /^(fffe|..00)0000/],
  ["utf-32be", /^0000(feff|00)/],
  ["utf-16le", /^(fffe|..00..00)/],
  ["utf-16be", /^(feff|00..00)/],
] as const;

/** Labels often lie, so what the bytes prove comes first, then the header, then the declaration. */
export function decodeFeed(bytes: Uint8Array, contentType: string | undefined): string {
  const start = Array.from(bytes.subarray(0, 4), (byte) => byte.toString(16).padStart(2, "0")).join("");
  const wide = WIDE_ENCODINGS.find(([, sign]) => sign.test(start))?.[0];
  if (wide) return iconv.decode(bytes, wide);

  const labels = [
    MIMEType.parse(contentType ?? "")?.parameters.get("charset"),
    findDeclaration(bytes, HTML)?.label,
  ];
  const label = labels.find((candidate) => candidate !== undefined && isLegacy(candidate));
  const utf8 = new TextDecoder().decode(bytes);
  const { sound, broken } = countBeyondAscii(utf8);
  // Legacy text forms UTF-8 sequences by chance, so against a label it takes many more of them.
  const isUtf8 = sound > broken * (label === undefined ? 1 : 10);
  if (isUtf8 || (start.startsWith("efbbbf") && sound >= broken)) return utf8;
  if (label === undefined) return broken === 0 ? utf8 : decode(bytes, "windows-1252");
  const encoding = encodingOf(label);
  return encoding ? decode(bytes, encoding) : iconv.decode(bytes, label);
}

function isLegacy(label: string): boolean {
  const name = encodingOf(label) ?? (iconv.encodingExists(label) ? label : undefined);
  return name !== undefined && !/^(utf|ucs|hex|base64)/i.test(name) && !/ascii/i.test(label);
}

function countBeyondAscii(text: string): { sound: number; broken: number } {
  let sound = 0;
  let broken = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index);
    if (code === 0xfffd) broken++;
    else if (code > 0x7f) sound++;
  }
  return { sound, broken };
}
