// The tiddlers inside a wiki's plugins. A tiddler of the same title overrides one.
import { isDataTitle, isInitialData } from "../../proxy-rules/plugin-data.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import type { Stored } from "../upstreams/upstream.ts";
import type { Wiki } from "./wiki.ts";

/** Unpacking the core takes a while, and the mirror keeps each unchanged tiddler as the same object. */
const claimedByPlugin = new WeakMap<Tiddler, ReadonlySet<string>>();

/**
 * Whether a title may hold a plugin's data: it looks like it, and overrides no part of a plugin. `readAll` gives
 * the tiddlers of each of the wiki's upstreams, and is called only if the title leaves that open.
 */
export async function isOpenToData(
  title: string,
  readAll: () => Promise<readonly Iterable<Stored>[]>,
): Promise<boolean> {
  if (!isDataTitle(title)) return false;
  for (const upstream of await readAll()) {
    for (const { tiddler } of upstream) {
      if (tiddler["plugin-type"] && titlesClaimedBy(tiddler).has(title)) return false;
    }
  }
  return true;
}

/** The same, by the mirrors of a wiki that is being served. */
export function isOpenToDataIn({ sources }: Wiki, title: string): Promise<boolean> {
  return isOpenToData(title, () =>
    Promise.all(sources.map(async ({ mirror }) => (await mirror.current()).values())),
  );
}

export function shadowsOf(plugin: Tiddler): Tiddler[] {
  try {
    const { tiddlers } = JSON.parse(plugin.text ?? "") as { tiddlers: Record<string, Tiddler> };
    return Object.entries(tiddlers).map(([title, fields]) => ({
      ...fields,
      title,
      tags: String(fields.tags ?? ""),
    }));
  } catch {
    // TiddlyWiki, too, takes a broken plugin for an empty one.
    return [];
  }
}

function titlesClaimedBy(plugin: Tiddler): ReadonlySet<string> {
  const known = claimedByPlugin.get(plugin);
  if (known) return known;
  const parts = shadowsOf(plugin).filter((shadow) => isDataTitle(shadow.title) && !isInitialData(shadow));
  const titles = new Set(parts.map(({ title }) => title));
  claimedByPlugin.set(plugin, titles);
  return titles;
}
