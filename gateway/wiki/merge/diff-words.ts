import { diffArrays } from "diff";

/** Comparing takes time by the square of this. */
const MAX_CHANGED_WORDS = 2000;
/** How much unchanged text is shown on each side of a change. */
const CONTEXT_CHARACTERS = 120;

/** Scripts that are written without spaces go by the character. */
const TOKEN = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}]|[\p{L}\p{N}\p{M}]+|./gsu;

export type Run = [whose: "both" | "theirs" | "mine", text: string];

/** Two texts as one, word by word. Long stretches that are the same in both are shortened. */
export function diffWords(theirs: string, mine: string): Run[] {
  const tokensOf = (text: string): string[] => text.match(TOKEN) ?? [];
  const parts = diffArrays(tokensOf(theirs), tokensOf(mine), { maxEditLength: MAX_CHANGED_WORDS });
  if (!parts) {
    return [
      ["theirs", theirs],
      ["mine", mine],
    ];
  }
  return parts.map(({ added, removed, value }, index): Run => {
    const text = value.join("");
    if (added || removed) return [added ? "mine" : "theirs", text];
    if (text.length <= 3 * CONTEXT_CHARACTERS) return ["both", text];
    const start = index === 0 ? "" : text.slice(0, CONTEXT_CHARACTERS);
    const end = index === parts.length - 1 ? "" : text.slice(-CONTEXT_CHARACTERS);
    return ["both", `${start} … ${end}`];
  });
}
