/** A tiddler with every field as the string that TiddlyWiki would write to a file. */
export type Tiddler = Readonly<Record<string, string> & { title: string }>;

export const WIKITEXT = "text/vnd.tiddlywiki";

export function isSystemTitle(title: string): boolean {
  return title.startsWith("$:/");
}

export function tagsOf(tiddler: Tiddler): string[] {
  return tiddler.tags ? parseTitleList(tiddler.tags) : [];
}

// TiddlyWiki separates titles by any white space but the no-break space.
const SEPARATOR = /[^\S\u00a0]/;
const WORD = /[\S\u00a0]+/g;
const BRACKETS_END = /\]\](?![\S\u00a0])|[\n\r\u2028\u2029]|$/g;

/**
 * Reads `one [[two words]]` exactly as TiddlyWiki does, since a tag read differently would slip past its
 * bag. Its own expression takes quadratic time on unclosed brackets; this takes linear time.
 */
export function parseTitleList(list: string): string[] {
  const titles = new Set<string>();
  let unclosedUntil = 0;
  for (let word = findFrom(WORD, list, 0); word; word = WORD.exec(list)) {
    if (word[0].startsWith("[[") && word.index >= unclosedUntil) {
      const end = findFrom(BRACKETS_END, list, word.index + 2);
      if (end?.[0] === "]]") {
        titles.add(list.slice(word.index + 2, end.index));
        WORD.lastIndex = end.index + 2;
        continue;
      }
      unclosedUntil = end?.index ?? list.length;
    }
    titles.add(word[0]);
  }
  titles.delete("");
  return [...titles];
}

export function formatTitleList(titles: readonly string[]): string {
  return titles.map((title) => (SEPARATOR.test(title) ? `[[${title}]]` : title)).join(" ");
}

function findFrom(pattern: RegExp, text: string, position: number): RegExpExecArray | null {
  pattern.lastIndex = position;
  return pattern.exec(text);
}
