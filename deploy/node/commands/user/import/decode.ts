import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { detectEncoding, plainLines } from "../../../../../gateway/config/encoding.ts";

const WESTERN = "windows-1252";
/** A ZIP archive, as .xlsx and .ods are, or the older .xls. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;
/** Cyrillic, Greek or Chinese, when read as Western. */
const RUN_OF_ACCENTS = /\P{ASCII}{3}/u;
const ADVICE = 'Save it as "CSV UTF-8", or name its encoding, as in --encoding windows-1251.';

/** The file's text. A guess at its encoding comes with a warning. */
export function decodeFile(
  bytes: Buffer,
  encoding: string | undefined,
): { text: string; warnings: string[] } {
  if (WORKBOOK.test(bytes.toString("hex", 0, 4))) {
    throw new Error('The file is a workbook or an archive. Save the sheet as "CSV UTF-8".');
  }
  const detected = detectEncoding(bytes);
  const isUnknown = encoding === undefined && detected === "utf-8" && !isUtf8(bytes);
  const chosen = encoding ?? (isUnknown ? WESTERN : detected);
  if (!iconv.encodingExists(chosen)) throw new Error(`There is no encoding ${JSON.stringify(chosen)}.`);
  const text = plainLines(iconv.decode(bytes, chosen));
  if (text.includes("\0")) throw new Error(`The file is not text in ${chosen}. ${ADVICE}`);
  if (!isUnknown) return { text, warnings: [] };

  const lines = text.split("\n");
  const doubtful = lines.findIndex((line) => RUN_OF_ACCENTS.test(line) || hasUtf8Accents(line));
  if (doubtful !== -1) {
    throw new Error(
      `The file is not all UTF-8, and line ${doubtful + 1} does not look Western (ANSI). ${ADVICE}`,
    );
  }
  const accented = lines.flatMap((line, index) => (/\P{ASCII}/u.test(line) ? index + 1 : []));
  return {
    text,
    warnings: [
      `The file is not UTF-8, and was read as ${WESTERN} (ANSI). Lines that depend on it: ${accented.join(", ")}.`,
    ],
  };
}

/** True of a file that is UTF-8 but for a stray byte, or that two editors have written to. */
function hasUtf8Accents(line: string): boolean {
  return /[^\p{ASCII}\uFFFD]/u.test(iconv.encode(line, WESTERN).toString("utf8"));
}
