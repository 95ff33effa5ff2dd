const OPENING = /^\/\*\\\r?\n/gm;
const LINES_AND_CLOSING = /((?:[^\r\n]*\r?\n)+?)\\\*\/$/my;

/** Each opening that is never closed costs a pass over the text. */
const MOST_UNCLOSED = 16;

/** The fields in a source file's header comment, as TiddlyWiki finds them. Undefined if it is past reading. */
export function readHeaderComment(text: string): Map<string, string> | undefined {
  let unclosed = 0;
  for (const opening of text.matchAll(OPENING)) {
    LINES_AND_CLOSING.lastIndex = opening.index + opening[0].length;
    const comment = LINES_AND_CLOSING.exec(text)?.[1];
    if (comment !== undefined) return readFields(comment.split(/\r?\n\r?\n/, 1)[0] ?? "");
    unclosed += 1;
    if (unclosed > MOST_UNCLOSED) return undefined;
  }
  return new Map();
}

function readFields(header: string): Map<string, string> {
  const fields = new Map<string, string>();
  for (const line of header.split(/\r?\n/)) {
    const colon = line.indexOf(":");
    const name = line.slice(0, Math.max(colon, 0)).trim();
    if (name && !line.startsWith("#")) fields.set(name, line.slice(colon + 1).trim());
  }
  return fields;
}
