// How a tiddler is spelled in each of TiddlyWiki's two stores, and what neither would give back.
import { escapeAttribute, escapeText } from "entities";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { notStorable } from "../tiddlywiki/as-stored.ts";

export interface StoreFormat {
  /** What stands between two tiddlers. */
  readonly separator: string;
  /** The tiddler as a browser would read it back. Throws a 400 Problem if a part would be lost. */
  asStored(tiddler: Tiddler): Tiddler;
  write(tiddler: Tiddler): string;
}

export const JSON_FORMAT: StoreFormat = {
  separator: ",\n",
  asStored(tiddler) {
    // One such name makes TiddlyWiki take the whole store for something else.
    refuseFieldName(tiddler, /^$|\p{Cc}/u, "is empty or has a line break");
    return tiddler;
  },
  write: (tiddler) => JSON.stringify(tiddler).replaceAll("<", "\\u003C"),
};

/** A browser reads an attribute's name in small letters, and ends it at most of the others. */
const NO_ATTRIBUTE = /^$|[\p{Cc}\p{Cs}\sA-Z"'<>/=]/u;

/** The store of releases before 5.2, whose fields are HTML attributes. */
export const DIV_FORMAT: StoreFormat = {
  separator: "\n",
  asStored(tiddler) {
    const rule = "cannot be kept in a file of this TiddlyWiki release. Use small letters, digits, - and _";
    refuseFieldName(tiddler, NO_ATTRIBUTE, rule);
    // HTML has no way to spell NUL, or half of a surrogate pair.
    if (Object.values(tiddler).some((value) => /[\0\p{Cs}]/u.test(value))) {
      throw notStorable(
        "field",
        "A file of this TiddlyWiki release cannot hold one of the tiddler's characters.",
      );
    }
    return tiddler;
  },
  write({ text = "", ...fields }) {
    // The save may have been judged for a newer file, which another program has since replaced.
    const fitting = Object.entries(fields).filter(([name]) => !NO_ATTRIBUTE.test(name));
    const attributes = fitting.map(
      ([name, value]) =>
        ` ${name}="${escapeAttribute(value).replaceAll("<", "&lt;").replaceAll(">", "&gt;")}"`,
    );
    // A browser drops the line end that follows `<pre>`, and turns a bare carriage return into a line feed.
    const lead = text.startsWith("\n") ? "\n" : "";
    return `<div${attributes.join("")}>\n<pre>${lead}${escapeText(text)}</pre>\n</div>`.replaceAll(
      "\r",
      "&#13;",
    );
  },
};

function refuseFieldName(tiddler: Tiddler, unfit: RegExp, reason: string): void {
  for (const name of Object.keys(tiddler)) {
    if (unfit.test(name)) throw notStorable("field", `The field name ${JSON.stringify(name)} ${reason}.`);
    if (name === "__proto__") throw notStorable("field", `TiddlyWiki cannot keep a field named "${name}".`);
  }
}
