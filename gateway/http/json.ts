/** Parsed, a short text such as `[{},{},…]` or `[[[…]]]` takes twenty to fifty times its size. */
const MOST_VALUES = 5_000_000;
const MOST_DEPTH = 1000;

/** Undefined if the text is not JSON, or is past the limits above. */
export function parseJson(text: string): unknown {
  const { values, depth } = measureJson(text);
  if (values > MOST_VALUES || depth > MOST_DEPTH) return undefined;
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** What parsing would make, before it takes memory. An empty list or object counts as holding one value. */
export function measureJson(text: string): { values: number; depth: number } {
  let commas = 0;
  let containers = 0;
  let level = 0;
  let depth = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') index = endOfString(text, index);
    else if (character === ",") commas++;
    else if (character === "]" || character === "}") level--;
    else if (character === "[" || character === "{") {
      containers++;
      depth = Math.max(depth, ++level);
    }
  }
  return { values: 1 + commas + containers, depth };
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); end !== -1; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - 1 - backslashes] === "\\") backslashes++;
    if (backslashes % 2 === 0) return end;
  }
  return text.length;
}
