import { digestOf } from "../../http/digest.ts";
import { Problem } from "../../http/problem.ts";
import { type Layout, readLayout } from "./layout.ts";
import { cutIntoParts, type Part } from "./parts.ts";
import { readStores } from "./stores.ts";

/** One version of a single-file wiki, or of whatever lies in its place. */
export interface FileCopy {
  readonly bytes: Uint8Array<ArrayBuffer>;
  /** Comes from the content alone, so it is the same on every instance, whatever the share's own ETags do. */
  readonly tag: string;
  readonly parts: readonly Part[];
  readonly layout: Layout;
  readonly titles: ReadonlySet<string>;
  /** Why it is no whole TiddlyWiki, in words that follow "a file that". */
  readonly fault: string | undefined;
}

const NO_WIKI =
  "is no TiddlyWiki. Use the file that TiddlyWiki's own save button writes, not a static export";
const CUT_OFF = "is cut off";
const IMPORT_IT = "Drag it onto an empty TiddlyWiki 5 to import its tiddlers, and use that file";

export async function examine(bytes: Uint8Array<ArrayBuffer>, knownLayout?: Layout): Promise<FileCopy> {
  const layout = knownLayout ?? (await readLayout(bytes));
  const parts = await cutIntoParts(bytes);
  const tag = await digestOf(parts.map(({ hash }) => hash).join());
  const titles = new Set<string>();
  const isIntact = await readStores(bytes, layout, ({ title }) => titles.add(title));
  return { bytes, tag, parts, layout, titles, fault: findFault(bytes, layout, isIntact && titles) };
}

/** The addresses of the scripts that the file loads, as it spells them. */
export function scriptAddresses({ scripts }: Layout): string[] {
  return scripts.flatMap(({ attributes }) => attributes.get("src") ?? []);
}

export function encrypted(): Problem {
  const detail =
    "The wiki's file is encrypted, so the gateway cannot read its tiddlers or tell their bags apart. " +
    "It works only as a whole page, in a wiki with one bag that has no selector.";
  return new Problem(502, "wiki_encrypted", detail);
}

/** `titles` is false if a store is damaged. */
export function findFault(
  bytes: Uint8Array,
  layout: Layout,
  titles: Pick<ReadonlySet<string>, "has"> | false,
): string | undefined {
  if (bytes.length === 0) return "is empty";
  if (bytes[0] === 0xff || bytes[0] === 0xfe) {
    return "is in UTF-16, where a TiddlyWiki is in UTF-8. Save it as UTF-8 in a text editor";
  }
  if (layout.isClassic && !layout.meta.has("tiddlywiki-version")) {
    return `is a TiddlyWiki Classic. ${IMPORT_IT}`;
  }
  if (layout.storeStart === undefined) return layout.meta.has("tiddlywiki-version") ? CUT_OFF : NO_WIKI;
  if (!layout.isClosed) return CUT_OFF;
  if (!titles) return "has a damaged tiddler store";
  const hasOwnCore = titles.has("$:/boot/boot.js") && (layout.isEncrypted || titles.has("$:/core"));
  const hasExternalCore = layout.meta.has("tiddlywiki-version") && scriptAddresses(layout).length > 0;
  if (hasOwnCore || hasExternalCore) return undefined;
  return `is an early TiddlyWiki Classic, or lacks its core. ${IMPORT_IT}`;
}
