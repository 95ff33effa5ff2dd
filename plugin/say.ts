/** A translatable string as plain text, with each `{name}` filled in. The values are never read as wikitext. */
export function say(key: string, values: Record<string, string | number> = {}): string {
  const text = $tw.wiki.getTiddlerText(`$:/language/Tiddlygate/${key}`, key);
  return text.replace(/\{(\w+)\}/g, (placeholder, name) => String(values[name] ?? placeholder));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
