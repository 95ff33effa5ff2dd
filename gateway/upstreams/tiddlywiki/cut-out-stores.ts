// A page can be a hundred megabytes. Read as it arrives, it is never in memory whole, and holds up nobody.

/** A JSON array of some of a store's entries, not yet checked. Stores are numbered from 1. */
type PagePart = { readonly markup: string } | { readonly store: number; readonly json: string };

const STORE_START = /<script [^<>]{0,200}class="tiddlywiki-tiddler-store"[^<>]{0,200}>/;
const STORE_END = "</script>";

/** JSON has no line break inside a string, so this stands only between two tiddlers. */
const BETWEEN_ENTRIES = /\}\n?,\n/g;

/** Kept back from each chunk, in case one of the above lies across two. */
const OVERLAP = 500;

/** By plain search, which is quick and which no unclosed element earlier in the page can mislead. */
export async function* cutOutStores(
  chunks: AsyncIterable<string> | Iterable<string>,
): AsyncGenerator<PagePart> {
  let store = 0;
  /** What has been searched of the open store, and not yet given out. Undefined outside a store. */
  let json: string | undefined;
  let text = "";

  function* takeWholeParts(): Generator<PagePart> {
    for (;;) {
      if (json === undefined) {
        const start = STORE_START.exec(text);
        if (!start) return;
        yield { markup: text.slice(0, start.index) };
        text = text.slice(start.index + start[0].length);
        store += 1;
        json = "";
      }
      const end = text.indexOf(STORE_END);
      if (end !== -1) {
        yield { store, json: json + text.slice(0, end) };
        text = text.slice(end);
        json = undefined;
        continue;
      }
      const between = [...text.matchAll(BETWEEN_ENTRIES)].at(-1);
      if (!between) return;
      yield { store, json: `${json}${text.slice(0, between.index)}}]` };
      text = text.slice(between.index + between[0].length);
      json = "[";
    }
  }

  for await (const chunk of chunks) {
    text += chunk;
    yield* takeWholeParts();
    if (json === undefined) yield { markup: text.slice(0, -OVERLAP) };
    else json += text.slice(0, -OVERLAP);
    text = text.slice(-OVERLAP);
  }
  yield json === undefined ? { markup: text } : { store, json: json + text };
}
