import { decodeHTML } from "entities";
import { mapInTurns, type Pause, slicesOf } from "../pace.ts";
import { MAX_ELEMENTS, MAX_ENTITY_LENGTH, MAX_EXPANDED_LENGTH, tooComplex } from "./limits.ts";

const MATCHES_PER_TURN = 10_000;

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that XML forbids
const FORBIDDEN = /[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]+/g;

/** Windows punctuation that was once converted as Latin-1. HTML's references map it back. */
const MISREAD = /[\x80-\x9f]/g;
const MEANT = Array.from({ length: 0x20 }, (_, offset) => decodeHTML(`&#${0x80 + offset};`));

const VERBATIM = String.raw`<!\[CDATA\[[^]*?(?:\]\]>|$)|<!--[^]*?(?:-->|$)`;
const ENTITY_DECLARATION = String.raw`<!ENTITY\s+([\w.-]+)\s+("[^"]*"|'[^']*')\s*>`;
const ENTITY_REFERENCE = String.raw`&([\w.-]+);`;
const STRAY_BRACKET = String.raw`<(?![!?]|/?[A-Za-z_\u00c0-\uffff][^<>]*(?:>|$))`;
const MENDED = new RegExp([VERBATIM, ENTITY_DECLARATION, ENTITY_REFERENCE, STRAY_BRACKET].join("|"), "g");

/** An escape, a quotation mark, a raw line break or tab, or a comma that nothing follows. */
const JSON_TOKEN = /\\.|["\n\r\t]|,(?=\s*[\]}])/g;

/**
 * Mends what would mislead the tokeniser, and fills in the document's own entities. Those are plain text: one
 * that names another or a file, or is past a limit, stays as written.
 */
export async function repairXml(source: string, pause: Pause): Promise<string> {
  const text = (await mapInTurns(slicesOf(source), pause, repairCharacters)).join("");
  const entities = new Map<string, string>();
  let expanded = 0;

  function mend([found, declared, quoted = "", used]: RegExpExecArray): string {
    if (found === "<") return "&lt;";
    if (declared !== undefined) {
      const value = quoted.slice(1, -1);
      const isPlain = value.length <= MAX_ENTITY_LENGTH && !/&(?!#|amp;|lt;|gt;|quot;|apos;)\w/.test(value);
      if (isPlain) entities.set(declared, value.replaceAll("<", "&lt;").replaceAll('"', "&quot;"));
      return "";
    }
    const value = used === undefined ? undefined : entities.get(used);
    expanded += value?.length ?? 0;
    return value === undefined || expanded > MAX_EXPANDED_LENGTH ? found : value;
  }

  return repairEach(text, MENDED, mend, pause);
}

/** Drops a server's warning before the document, and escapes line breaks and tabs inside strings. */
export async function repairJson(text: string, pause: Pause): Promise<string> {
  const document = text.slice(text.search(/\{\s*"/), text.lastIndexOf("}") + 1);
  const slices = await mapInTurns(slicesOf(document), pause, (slice) => slice.replace(FORBIDDEN, ""));
  let inString = false;

  function mend([token]: RegExpExecArray): string {
    if (token === '"') inString = !inString;
    if (token === ",") return inString ? token : "";
    return inString && token < " " ? JSON.stringify(token).slice(1, -1) : token;
  }

  return repairEach(slices.join(""), JSON_TOKEN, mend, pause);
}

function repairCharacters(text: string): string {
  return text
    .replace(FORBIDDEN, "")
    .replace(/\r\n?/g, "\n")
    .replace(MISREAD, (character) => MEANT[character.charCodeAt(0) - 0x80] ?? "");
}

/** Like `replace`, while other requests go on. */
async function repairEach(
  text: string,
  pattern: RegExp,
  mend: (match: RegExpExecArray) => string,
  pause: Pause,
): Promise<string> {
  const parts: string[] = [];
  let copied = 0;
  let matches = 0;
  for (const match of text.matchAll(pattern)) {
    if (matches++ % MATCHES_PER_TURN === 0) await pause();
    const mended = mend(match);
    if (mended === match[0]) continue;
    if (parts.length === MAX_ELEMENTS) throw tooComplex(MAX_ELEMENTS, "places to repair");
    parts.push(text.slice(copied, match.index) + mended);
    copied = match.index + match[0].length;
  }
  return parts.join("") + text.slice(copied);
}
