/** For a file that starts with an ASCII character, in which UTF-16 shows in the first two bytes even without a mark. */
export function detectEncoding([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || second === 0) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || first === 0) return "utf-16be";
  return "utf-8";
}

/** Drops byte order marks, and ends each line with a line feed alone. */
export function plainLines(text: string): string {
  const newlinesFor = (ending: string) => (ending.endsWith("\n") ? "\n" : "\n".repeat(ending.length));
  return text.replace(/^\uFEFF+/, "").replace(/\r+\n?/g, newlinesFor);
}
