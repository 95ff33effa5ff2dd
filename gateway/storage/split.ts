/** At three bytes a code unit, a part stays below D1's 2 MB a row. */
const PART_LENGTH = 500_000;

/** Cuts text into parts that each fit a row, never through a surrogate pair. */
export function splitForRows(text: string): string[] {
  const parts: string[] = [];
  let start = 0;
  while (start < text.length) {
    const cutsPair = (text.codePointAt(start + PART_LENGTH - 1) ?? 0) > 0xffff;
    const end = start + PART_LENGTH - (cutsPair ? 1 : 0);
    parts.push(text.slice(start, end));
    start = end;
  }
  return parts;
}
